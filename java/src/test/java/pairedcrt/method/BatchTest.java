package pairedcrt.method;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.Set;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import pairedcrt.Trials;
import pairedcrt.job.Monitor;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.RandomAssignments;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/** A batch solves normal equations from tables, and a single fit uses QR. They must agree. */
class BatchTest {
  @Property(tries = 8, seed = "1")
  void everyMethodAgreesOnPairs(@ForAll long seed) {
    checkCatalogue(Trials.pairs(seed, 14));
  }

  @Property(tries = 8, seed = "2")
  void everyMethodAgreesOnLargerSets(@ForAll long seed) {
    checkCatalogue(Trials.mixed(seed));
  }

  @Property(tries = 3, seed = "6")
  void everyMethodAgreesOnStrata(@ForAll long seed) {
    Trial trial =
        Trials.random(
            seed, new Sets(new int[] {9, 2, 2, 4, 3, 8}, new int[] {4, 1, 1, 2, 2, 2}).asStrata());
    checkCatalogue(trial);
    for (String learner :
        List.of(
            "estimator=auto",
            "learner=ridge",
            "learner=forest;trees=4",
            "learner=given;covariates=1,2")) {
      check(trial, learner);
    }
  }

  @Property(tries = 4, seed = "3")
  void everyLearnerAgrees(@ForAll long seed) {
    for (String learner : List.of("wls", "ridge", "forest;trees=10")) {
      for (String target : List.of("outcomes", "differences", "blend", "nested")) {
        if (!learner.startsWith("forest") || !target.equals("nested")) {
          check(
              Trials.pairs(seed, 10),
              "covariates=1,3,4,5;target=" + target + ";learner=" + learner);
        }
      }
    }
  }

  @Property(tries = 4, seed = "4")
  void theLearnersOfAllArmsAgree(@ForAll long seed) {
    check(Trials.mixed(seed), "learner=auto");
    check(Trials.mixed(seed), "estimator=auto");
    check(Trials.mixed(seed), "learner=given;covariates=1,2");
  }

  @Test
  void onlyMethodsThatDifferInVarianceOrDfShareAFit() {
    String key = new Method("learner=forest;trees=9", 2).fitKey();
    assertEquals(key, new Method("df=3;trees=9;variance=loo;learner=forest", 2).fitKey());
    for (String more :
        List.of(
            "mtry=1",
            "min_node=2",
            "seed=1",
            "weighted=false",
            "target=outcomes",
            "covariates=1")) {
      assertNotEquals(key, new Method("learner=forest;trees=9;" + more, 2).fitKey());
    }
  }

  @Property(tries = 4, seed = "5")
  void ridgeAgreesOnLargerSetsAndWithoutFeatures(@ForAll long seed) {
    check(Trials.mixed(seed), "learner=ridge");
    check(Trials.pairs(seed, 3), "learner=ridge;covariates=1");
    check(Trials.pairs(seed, 300), "learner=ridge;covariates=0,1");
    check(Trials.pairs(seed, 9), "learner=ridge;covariates=");
  }

  private static void checkCatalogue(Trial trial) {

    for (String covariates : List.of("", "0,1", "1,3,4,5")) {
      Set<Feature> features = Feature.of(trial);
      if (!covariates.isEmpty()) {
        features.add(Feature.COVARIATES);
      }
      for (String estimator : Catalogue.estimators(features)) {
        for (String variance : Catalogue.estimator(estimator).variances(features)) {
          check(
              trial,
              "estimator=" + estimator + ";variance=" + variance + ";covariates=" + covariates);
        }
      }
    }
  }

  private static void check(Trial trial, String text) {
    Method method = new Method(text, trial.covariates().size());
    Assignments batch = new Assignments(trial.sets(), 16);
    new RandomAssignments(trial.sets(), 7).fill(0, 13, batch);
    Evaluation many = Trials.run(trial, method, batch);
    // The REML search stops at 1e-7 of its parameter.
    double tolerance = method.estimator().equals("wls_r") ? 1e-6 : 1e-8;
    for (int lane = 0; lane < batch.active(); lane++) {
      Evaluation one = method.runObserved(Trials.observe(trial, batch, lane), new Monitor(), 1);
      double variance = one.variance(0)[0];
      // The rare dummy can leave HC2 and HC3 undefined, and then both paths must say so.
      assertEquals(Double.isNaN(variance), Double.isNaN(many.variance(0)[lane]), text);
      if (Double.isNaN(variance) && List.of("hc2", "hc3").contains(method.variance())) {
        continue;
      }
      assertTrue(variance > 0, text);
      assertEquals(one.estimate()[0], many.estimate()[lane], tolerance * Math.sqrt(variance), text);
      assertEquals(variance, many.variance(0)[lane], tolerance * variance, text);
      assertEquals(one.df(0)[0], many.df(0)[lane], tolerance * one.df(0)[0], text);
    }
  }
}
