package pairedcrt.method;

import java.util.Locale;

/** The variances that estimators may offer, with the words that reports use for them. */
enum VarianceName {
  LOO("the leave-one-out variance"),
  MA("the Middleton-Aronow variance"),
  IKN("the Imai-King-Nall variance"),
  DCR("the pair-clustered variance"),
  DK("the Donner-Klar variance"),
  SPMK("the Schochet-Pashley-Miratrix-Kautz variance"),
  CR1("the CR1 variance, clustered by pair"),
  CR2("the CR2 variance, clustered by pair"),
  CLASSICAL("the model-based variance"),
  HC0("the HC0 robust variance"),
  HC1("the HC1 robust variance"),
  HC2("the HC2 robust variance"),
  HC3("the HC3 robust variance");

  final String words;

  VarianceName(String words) {
    this.words = words;
  }

  static VarianceName of(String label) {
    return valueOf(label.toUpperCase(Locale.ROOT));
  }

  String label() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** Imai, King and Nall take an equal part of the estimate from each pair, whatever its weight. */
  boolean ignoresShift() {
    return this != IKN;
  }
}
