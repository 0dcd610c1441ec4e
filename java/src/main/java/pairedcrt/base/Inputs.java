package pairedcrt.base;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.StringTokenizer;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Named arrays and named strings: all that enters the engine. A name may be given several times, as
 * when there are several trials, and what was never given is empty.
 */
public final class Inputs {
  private final Map<String, List<double[]>> numbers = new HashMap<>();
  private final Map<String, List<String>> texts = new HashMap<>();

  /** Those that were checked, since each of many outcomes reads the same arrays. */
  private final Set<String> finite = ConcurrentHashMap.newKeySet();

  public Inputs put(String name, double... values) {
    Refusal.unless(values != null, "`" + name + "` is null. Give an empty array for none.");
    numbers.computeIfAbsent(name, key -> new ArrayList<>()).add(values);
    return this;
  }

  public Inputs putIntegers(String name, int[] values) {
    Refusal.unless(values != null, "`" + name + "` is null.");
    return put(name, Arrays.stream(values).asDoubleStream().toArray());
  }

  public Inputs putText(String name, String... values) {
    Refusal.unless(
        values != null && Arrays.stream(values).allMatch(Objects::nonNull),
        "`" + name + "` is null. Give an empty string for none.");
    Collections.addAll(texts.computeIfAbsent(name, key -> new ArrayList<>()), values);
    return this;
  }

  /** {@code names} are those of the arrays, between spaces; {@code words} are names and texts. */
  public Inputs putAll(String names, double[][] arrays, String[] words) {
    Refusal.unless(
        names != null && arrays != null && words != null, "Give empty inputs, not null.");
    StringTokenizer keys = new StringTokenizer(names);
    Refusal.unless(
        keys.countTokens() == arrays.length && words.length % 2 == 0,
        "Give one name for each array, and one before each text.");
    Arrays.stream(arrays).forEach(values -> put(keys.nextToken(), values));
    for (int k = 0; k < words.length; k += 2) {
      putText(words[k], words[k + 1]);
    }
    return this;
  }

  /** Refuses any other name. */
  public Inputs requireAmong(List<String> known) {
    for (Set<String> names : List.of(numbers.keySet(), texts.keySet())) {
      for (String name : names) {
        if (name == null || !known.contains(name)) {
          throw new Refusal(
              "argument", "There is no input `" + name + "`. Use one of " + known + ".");
        }
      }
    }
    return this;
  }

  /** Refuses these arrays unless they are equally long, and not empty. */
  public void requireRows(List<String> names) {
    for (String name : names) {
      if (any(name).length == 0 || any(name).length != any(names.get(0)).length) {
        throw new Refusal("argument", "Give " + names + " for every row.");
      }
    }
  }

  /** A copy in which one name has these values alone. */
  public Inputs with(String name, double[] values) {
    Inputs copy = part(0);
    copy.numbers.remove(name);
    return copy.put(name, values);
  }

  /** Puts settings, but any {@code strata=true} among them as the input {@code strata}. */
  public Inputs putWithStrata(String name, String settings) {
    Refusal.unless(settings != null, "`" + name + "` is null. Give an empty string for none.");
    List<String> rest = new ArrayList<>();
    for (String setting : settings.split(";", -1)) {
      if (!setting.split("=", -1)[0].trim().equals("strata")) {
        rest.add(setting);
      } else if (Options.parse(setting, "strata").flag("strata", false)) {
        put("strata", 1);
      }
    }
    return putText(name, String.join(";", rest));
  }

  /** How often an array of this name was given. */
  public int count(String name) {
    return numbers.getOrDefault(name, List.of()).size();
  }

  /** The same texts, with only each name's array number {@code index}. */
  public Inputs part(int index) {
    Inputs part = new Inputs();
    part.texts.putAll(texts);
    numbers.forEach(
        (name, arrays) -> {
          if (index < arrays.size()) {
            part.put(name, arrays.get(index));
          }
        });
    return part;
  }

  /** Values of any kind. */
  public double[] any(String name) {
    return count(name) == 0 ? new double[0] : numbers.get(name).get(0);
  }

  /** Values that may be infinite, but not NaN. */
  public double[] unbounded(String name) {
    double[] values = any(name);
    for (double value : values) {
      if (Double.isNaN(value)) {
        throw new Refusal("value", "`" + name + "` must not hold NaN.");
      }
    }
    return values;
  }

  /** Finite values. */
  public double[] numbers(String name) {
    if (finite.contains(name)) {
      return any(name);
    }
    double[] values = unbounded(name);
    for (double value : values) {
      if (Double.isInfinite(value)) {
        throw new Refusal("value", "`" + name + "` must be finite.");
      }
    }
    if (values.length > 0) {
      finite.add(name);
    }
    return values;
  }

  public int[] integers(String name) {
    double[] values = numbers(name);
    int[] whole = new int[values.length];
    for (int k = 0; k < whole.length; k++) {
      whole[k] = (int) values[k];
      if (whole[k] != values[k]) {
        throw new Refusal("value", "`" + name + "` must hold whole numbers.");
      }
    }
    return whole;
  }

  /** One number, which may be left out. */
  public int integer(String name, int fallback) {
    return numbers(name).length == 0 ? fallback : integers(name)[0];
  }

  public String[] texts(String name) {
    return texts.getOrDefault(name, List.of()).toArray(new String[0]);
  }

  public String text(String name) {
    return texts.getOrDefault(name, List.of("")).get(0);
  }
}
