package pairedcrt.base;

import java.nio.DoubleBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Named arrays and named strings: all that leaves the engine. */
public final class Results {
  /** Each name has its pieces, which are joined when they are read. */
  private final Map<String, List<double[]>> numbers = new LinkedHashMap<>();

  private final Map<String, String> texts = new LinkedHashMap<>();

  /** Adds values under {@code name}, after any that are already there. */
  public Results add(String name, double... values) {
    numbers.computeIfAbsent(name, key -> new ArrayList<>()).add(values.clone());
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

  /** Each name's values one after another, and its texts between commas. */
  public static Results joined(Results... parts) {
    Results all = new Results();
    for (Results part : parts) {
      part.numbers.forEach((name, pieces) -> pieces.forEach(piece -> all.add(name, piece)));
      part.texts.forEach((name, text) -> all.texts.merge(name, text, (a, b) -> a + "," + b));
    }
    return all;
  }

  public String[] names() {
    return numbers.keySet().toArray(new String[0]);
  }

  /** The values under {@code name}, or none. */
  public synchronized double[] values(String name) {
    List<double[]> pieces = numbers.getOrDefault(name, List.of(new double[0]));
    if (pieces.size() > 1) {
      DoubleBuffer joined =
          DoubleBuffer.allocate(pieces.stream().mapToInt(piece -> piece.length).sum());
      pieces.forEach(joined::put);
      pieces = new ArrayList<>(List.of(joined.array()));
      numbers.put(name, pieces);
    }
    return pieces.get(0);
  }

  /** The number of numeric results, their lengths, and then their values. */
  public double[] packed() {
    double[][] all = Arrays.stream(names()).map(this::values).toArray(double[][]::new);
    DoubleBuffer packed =
        DoubleBuffer.allocate(
            1 + all.length + Arrays.stream(all).mapToInt(values -> values.length).sum());
    packed.put(all.length);
    Arrays.stream(all).forEach(values -> packed.put(values.length));
    Arrays.stream(all).forEach(packed::put);
    return packed.array();
  }

  public Map<String, String> texts() {
    return Collections.unmodifiableMap(texts);
  }
}
