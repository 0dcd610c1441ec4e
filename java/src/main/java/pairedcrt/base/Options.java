package pairedcrt.base;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** Settings written as {@code key=value;key=value}. Unknown keys are refused. */
public final class Options {
  private final Map<String, String> values;

  private Options(Map<String, String> values) {
    this.values = values;
  }

  /** Reads {@code text}, which may only use the {@code allowed} keys. */
  public static Options parse(String text, String... allowed) {
    Map<String, String> values = new LinkedHashMap<>();
    for (String setting : text.split(";", -1)) {
      if (setting.isBlank()) {
        continue;
      }
      int equals = setting.indexOf('=');
      String key = setting.substring(0, Math.max(equals, 0)).trim();
      if (!Arrays.asList(allowed).contains(key)) {
        throw new Refusal(
            "argument",
            "Unknown setting \""
                + setting
                + "\". Write key=value, with a key among "
                + String.join(", ", allowed)
                + ".");
      }
      values.put(key, setting.substring(equals + 1).trim());
    }
    return new Options(values);
  }

  public boolean has(String key) {
    return values.containsKey(key);
  }

  public String text(String key, String fallback) {
    return values.getOrDefault(key, fallback);
  }

  /** One of {@code choices}, of which the first is the default. */
  public String choice(String key, String... choices) {
    String value = text(key, choices[0]);
    if (!Arrays.asList(choices).contains(value)) {
      throw invalid(key, "one of " + String.join(", ", choices));
    }
    return value;
  }

  public boolean flag(String key, boolean fallback) {
    return has(key) ? choice(key, "true", "false").equals("true") : fallback;
  }

  /** A finite number. */
  public double number(String key, double fallback) {
    return has(key) ? parseNumber(key, values.get(key)) : fallback;
  }

  public double number(String key, double fallback, double least, double most) {
    boolean infinite = List.of("Inf", "Infinity").contains(text(key, ""));
    double value = infinite ? Double.POSITIVE_INFINITY : number(key, fallback);
    if (!(value >= least && value <= most)) {
      throw invalid(key, "a number from " + least + " to " + most);
    }
    return value;
  }

  /** The confidence level. */
  public double level() {
    double level = number("level", 0.95);
    if (!(level > 0 && level < 1)) {
      throw invalid("level", "between 0 and 1");
    }
    return level;
  }

  public int count(String key, int fallback, int least, int most) {
    double value = number(key, fallback);
    if (!(value >= least && value <= most) || value != Math.rint(value)) {
      throw invalid(key, String.format(Locale.ROOT, "a whole number from %,d to %,d", least, most));
    }
    return (int) value;
  }

  public long seed() {
    double seed = number("seed", 0);
    if (seed != Math.rint(seed)) {
      throw invalid("seed", "a whole number");
    }
    return (long) seed;
  }

  /** A comma-separated list, which is empty when the key is absent. */
  public double[] numbers(String key) {
    return Arrays.stream(text(key, "").split(",", -1))
        .filter(item -> !item.isBlank())
        .mapToDouble(item -> parseNumber(key, item))
        .toArray();
  }

  /** A copy with one number changed. */
  public Options with(String key, double value) {
    return with(key, Double.toString(value));
  }

  /** A copy with one text changed. */
  public Options with(String key, String value) {
    Map<String, String> changed = new LinkedHashMap<>(values);
    changed.put(key, value);
    return new Options(changed);
  }

  /** All settings but some, as a text that is the same for any order of the keys. */
  public String without(String... keys) {
    Map<String, String> rest = new TreeMap<>(values);
    rest.keySet().removeAll(Arrays.asList(keys));
    return rest.toString();
  }

  private double parseNumber(String key, String text) {
    double value;
    try {
      value = Double.parseDouble(text);
    } catch (NumberFormatException notNumeric) {
      throw invalid(key, "numeric");
    }
    if (!Double.isFinite(value)) {
      throw invalid(key, "finite");
    }
    return value;
  }

  private Refusal invalid(String key, String expected) {
    return new Refusal(
        "argument", "`" + key + "` must be " + expected + ", not " + values.get(key) + ".");
  }
}
