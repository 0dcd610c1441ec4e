package pairedcrt.method;

import java.util.Locale;
import pairedcrt.base.Options;

/** Where a method's intervals and p-values come from. */
enum Inference {
  T("t intervals"),
  EXACT("exact intervals from the residual randomization test");

  final String words;

  Inference(String words) {
    this.words = words;
  }

  static Inference of(Options options) {
    return valueOf(options.choice("inference", "t", "exact").toUpperCase(Locale.ROOT));
  }

  String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
