package pairedcrt.inference;

/** How extreme the residual test's statistic is over the design, against its observed value. */
interface Tail {
  double pValue();

  /**
   * The extremity beyond which the observed one would have a p-value of at most α. It moves with
   * the null without jumps, unlike the p-value, so a secant can find an interval's end.
   */
  double critical(double alpha);
}
