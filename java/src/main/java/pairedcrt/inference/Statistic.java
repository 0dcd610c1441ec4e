package pairedcrt.inference;

import pairedcrt.trial.Assignments;

/** A test statistic, prepared for one trial and one thread. */
interface Statistic {
  /** The statistic in each lane, or NaN where it is undefined. */
  double[] evaluate(Assignments batch);

  /** After {@link #evaluate}, how far rounding may have moved the first lane's value. */
  double tolerance();

  /** After {@link #evaluate}, whether exchanging every pair would only have changed the signs. */
  boolean isAntisymmetric();
}
