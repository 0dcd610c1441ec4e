package pairedcrt.estimator;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import pairedcrt.job.Resources;
import pairedcrt.learner.Learner;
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
  public List<Rows> problems(Trial trial, Learner learner, boolean weighted) {
    List<Rows> problems = new ArrayList<>();
    if (this != DIFFERENCES) {
      problems.add(new ArmRows(trial, false, weighted));
      problems.add(new ArmRows(trial, true, weighted));
    }
    if (this != OUTCOMES) {
      problems.add(PairRows.of(trial, learner, weighted));
    }
    return problems;
  }

  Imputer imputer(Trial trial, Learner learner, boolean weighted, Resources resources) {
    if (this == DIFFERENCES) {
      return new DifferencesImputer(trial, learner, weighted, resources);
    }
    OutcomesImputer outcomes = new OutcomesImputer(trial, learner, weighted, resources);
    if (this == OUTCOMES) {
      return outcomes;
    }
    return new BlendImputer(
        trial,
        outcomes,
        new DifferencesImputer(trial, learner, weighted, resources),
        this == NESTED,
        resources);
  }
}
