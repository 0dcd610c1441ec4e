package pairedcrt.estimator;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import pairedcrt.job.Resources;
import pairedcrt.learner.ArmRows;
import pairedcrt.learner.Learner;
import pairedcrt.learner.RowLearner;
import pairedcrt.regression.Rows;
import pairedcrt.trial.Trial;

/** What a learner is asked to predict. */
public enum Target {
  OUTCOMES,
  DIFFERENCES,
  BLEND,
  NESTED;

  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** The regression problems behind this target, in the order in which they are prepared. */
  public List<Rows> problems(Trial trial, RowLearner learner, boolean weighted) {
    List<Rows> problems = new ArrayList<>();
    for (int arm = 0; this != DIFFERENCES && arm < trial.sets().arms(); arm++) {
      problems.add(new ArmRows(trial, arm, weighted));
    }
    if (this != OUTCOMES) {
      problems.add(PairRows.of(trial, learner, weighted));
    }
    return problems;
  }

  /** Any target but outcomes needs a {@link RowLearner}. */
  Imputer imputer(Trial trial, Learner learner, boolean weighted, Resources resources) {
    if (this == DIFFERENCES) {
      return new DifferencesImputer(trial, (RowLearner) learner, weighted, resources);
    }
    OutcomesImputer outcomes =
        new OutcomesImputer(
            trial, learner.armModels(trial, weighted, resources), resources.workspace());
    if (this == OUTCOMES) {
      return outcomes;
    }
    return new BlendImputer(
        trial,
        outcomes,
        new DifferencesImputer(trial, (RowLearner) learner, weighted, resources),
        this == NESTED,
        resources);
  }
}
