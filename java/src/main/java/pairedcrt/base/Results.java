package pairedcrt.base;

import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;

/** Named arrays and named strings: all that leaves the engine. */
public final class Results {
  private final Map<String, double[]> numbers = new LinkedHashMap<>();
  private final Map<String, String> texts = new LinkedHashMap<>();

  /** Adds values under {@code name}, after any that are already there. */
  public Results add(String name, double... values) {
    double[] before = numbers.getOrDefault(name, new double[0]);
    double[] joined = Arrays.copyOf(before, before.length + values.length);
    System.arraycopy(values, 0, joined, before.length, values.length);
    numbers.put(name, joined);
    return this;
  }

  public Results addIntegers(String name, int[] values) {
    return add(name, Arrays.stream(values).asDoubleStream().toArray());
  }

  public Results addText(String name, String text) {
    texts.put(name, text);
    return this;
  }

  public Results addFlag(String name, boolean value) {
    return add(name, value ? 1 : 0);
  }

  public String[] names() {
    return numbers.keySet().toArray(new String[0]);
  }

  /** The values under {@code name}, or none. */
  public double[] values(String name) {
    return numbers.getOrDefault(name, new double[0]);
  }

  /** The number of numeric results, their lengths, and then their values. */
  public double[] packed() {
    double[] packed =
        new double
            [1
                + numbers.size()
                + numbers.values().stream().mapToInt(values -> values.length).sum()];
    packed[0] = numbers.size();
    int index = 1;
    int next = 1 + numbers.size();
    for (double[] values : numbers.values()) {
      packed[index++] = values.length;
      System.arraycopy(values, 0, packed, next, values.length);
      next += values.length;
    }
    return packed;
  }

  public Map<String, String> texts() {
    return Collections.unmodifiableMap(texts);
  }
}
