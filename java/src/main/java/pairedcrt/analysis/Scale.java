package pairedcrt.analysis;

/** The scale on which arm means are weighted and added up. */
enum Scale {
  DIFFERENCE,
  /** The log. */
  RATIO,
  /** The log odds. */
  ODDS;

  /** NaN for a mean that is out of range, or within {@code floor} of its end. */
  double link(double mean, double floor) {
    if (this == DIFFERENCE) {
      return mean;
    }
    if (mean <= floor || (this == ODDS && mean >= 1 - floor)) {
      return Double.NaN;
    }
    return Math.log(this == RATIO ? mean : mean / (1 - mean));
  }

  double slope(double mean) {
    return this == DIFFERENCE ? 1 : this == RATIO ? 1 / mean : 1 / (mean * (1 - mean));
  }
}
