package pairedcrt.learner.auto;

import java.util.Optional;
import pairedcrt.trial.Trial;

/** What rests on the clusters alone, and so serves every outcome and null. It is never changed. */
final class Groundwork {
  final Trial trial;
  final Baseline baseline;
  final Partition partition;
  final Optional<Guard> guard;

  Groundwork(Trial trial, boolean guarded, int folds) {
    this.trial = trial;
    baseline = new Baseline(trial);
    partition = new Partition(trial, baseline, folds);
    guard = guarded ? Optional.of(new Guard(trial, baseline)) : Optional.empty();
  }
}
