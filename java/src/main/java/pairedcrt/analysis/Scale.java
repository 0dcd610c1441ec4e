package pairedcrt.analysis;

/** The scale on which arm means are weighted and added up. */
enum Scale {
  DIFFERENCE,
  /** The log. */
  RATIO,
  /** The log odds. */
  ODDS,
  /** The log odds over 1.65, whose differences are Cox's index. */
  COX;

  /** NaN for a mean that is out of range, or within {@code floor} of its end. */
  double link(double mean, double floor) {
    if (this == DIFFERENCE) {
      return mean;
    }
    if (mean <= floor || (this != RATIO && mean >= 1 - floor)) {
      return Double.NaN;
    }
    return Math.log(this == RATIO ? mean : mean / (1 - mean)) / divisor();
  }

  /** The infinite link of an arm that has nothing but an end of the scale, and otherwise NaN. */
  double atEnd(double constant) {
    return constant == 0
        ? Double.NEGATIVE_INFINITY
        : this != RATIO && constant == 1 ? Double.POSITIVE_INFINITY : Double.NaN;
  }

  double slope(double mean) {
    return this == DIFFERENCE ? 1 : this == RATIO ? 1 / mean : 1 / (mean * (1 - mean) * divisor());
  }

  private double divisor() {
    return this == COX ? 1.65 : 1;
  }
}
