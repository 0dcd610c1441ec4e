package pairedcrt.method;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import pairedcrt.Trials;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Trial;

class UnbiasednessTest {
  private static double bias(Trial trial, String text) {
    Method method = new Method(text, trial.covariates().size());
    return Vectors.mean(Trials.run(trial, method, Trials.all(trial.sets())).estimate())
        - trial.averageEffect();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "estimator=ht;covariates=",
        "estimator=des_raj;covariates=1",
        "covariates=",
        "covariates=;weighted=true",
        "covariates=0,1,3,4;target=outcomes",
        "covariates=1,3,4;target=differences",
        "covariates=1,3,4;target=nested",
        "covariates=0,1;target=nested;learner=ridge",
        "target=outcomes;learner=ridge",
        "learner=auto",
        "estimator=auto",
        "learner=given;covariates=1,2",
        "target=outcomes;learner=forest;trees=5;min_node=2",
        "target=differences;learner=forest;trees=5;min_node=2"
      })
  void averagesToTheTruthOverAllAssignmentsOfTenPairs(String method) {
    assertEquals(0, bias(Trials.pairs(1, 10), method), 1e-10);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "estimator=ht;covariates=",
        "covariates=",
        "covariates=1,4",
        "learner=ridge",
        "learner=auto",
        "estimator=auto",
        "learner=forest;trees=5;min_node=2"
      })
  void averagesToTheTruthWithLargerSets(String method) {
    assertEquals(0, bias(Trials.mixed(1), method), 1e-10);
  }

  @Test
  void thePlainBlendDoesNot() {
    assertTrue(Math.abs(bias(Trials.pairs(1, 10), "covariates=1;target=blend")) > 1e-4);
  }
}
