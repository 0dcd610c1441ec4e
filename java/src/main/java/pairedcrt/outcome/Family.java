package pairedcrt.outcome;

/** The generalized linear models of a two-stage analysis, each with its canonical link. */
enum Family {
  LINEAR,
  LOGISTIC,
  POISSON;

  double link(double mean) {
    return this == LINEAR ? mean : Math.log(this == POISSON ? mean : mean / (1 - mean));
  }

  double mean(double linear) {
    // The limit keeps the weights positive where a covariate separates the outcomes.
    double limited = Math.max(-30, Math.min(30, linear));
    return this == LINEAR
        ? linear
        : this == POISSON ? Math.exp(limited) : 1 / (1 + Math.exp(-limited));
  }

  double variance(double mean) {
    return this == LINEAR ? 1 : this == POISSON ? mean : mean * (1 - mean);
  }
}
