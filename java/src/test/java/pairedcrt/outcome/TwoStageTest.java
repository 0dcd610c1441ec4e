package pairedcrt.outcome;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.junit.jupiter.api.Test;
import pairedcrt.base.Inputs;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;

/** R's lm() or glm() made the first stage, and lm(value ~ z + factor(pair)) the second. */
class TwoStageTest {
  private static Results run(Inputs people, double[] weights, String settings) {
    return byDefault(people, weights, "textbook=true;" + settings);
  }

  private static Results byDefault(Inputs people, double[] weights, String settings) {
    return TwoStage.of(
        people.put("person_weight", weights).putText("settings", settings), new Monitor());
  }

  private static void check(Results results, double estimate, double error, double df) {
    assertEquals(estimate, results.values("estimate")[0], 1e-9);
    assertEquals(error, results.values("std_error")[0], 1e-9);
    assertEquals(df, results.values("df")[0]);
  }

  @Test
  void aLinearFirstStageEqualsLm() {
    Results results = run(Pupils.inputs(Pupils.Y, Pupils.X), Pupils.ONES, "scale=difference");
    check(results, 0.4173557646482, 0.5009285233866, 5);
  }

  @Test
  void aCovariateOfClustersCostsADegreeOfFreedom() {
    Inputs people = Pupils.inputs(Pupils.Y, Pupils.X, Pupils.G);
    check(run(people, Pupils.ONES, "scale=difference"), 0.5275372313445, 0.3404201193019, 4);
  }

  @Test
  void aLogisticFirstStageEqualsGlm() {
    Results results = run(Pupils.inputs(Pupils.B, Pupils.X), Pupils.ONES, "family=logistic");
    check(results, 0.07788469314712, 0.16443201431776, 5);
  }

  @Test
  void aPoissonFirstStageEqualsGlmWithAnOffset() {
    Inputs people = Pupils.inputs(Pupils.each(k -> Pupils.COUNT[k] / Pupils.TIME[k]), Pupils.X);
    check(run(people, Pupils.TIME, "family=poisson"), -0.1221802907399, 0.4935796341292, 5);
  }

  @Test
  void aClusterWithoutEventsAddsAHalfToAllBeforeThePairedTest() {
    double[] events = Pupils.each(k -> Pupils.ID[k] == 3 ? 0 : Pupils.B[k]);
    double[] logRisks =
        Vectors.tabulate(
            Pupils.CLUSTERS,
            id -> Math.log((Pupils.totals(events)[id] + 0.5) / Pupils.totals(Pupils.ONES)[id]));
    double[] gaps = Vectors.tabulate(6, pair -> logRisks[2 * pair + 1] - logRisks[2 * pair]);
    Results results = run(Pupils.inputs(events), Pupils.ONES, "family=logistic");
    check(results, Vectors.mean(gaps), Math.sqrt(Vectors.variance(gaps) / 6), 5);
  }

  /** The first stage is y ~ z + x + pair, predicted at z = 0, and the second has g. */
  @Test
  void byDefaultTheArmIsInTheFirstStageAndCovariatesOfClustersInTheSecond() {
    Inputs people = Pupils.inputs(Pupils.Y, Pupils.X, Pupils.G);
    check(byDefault(people, Pupils.ONES, "scale=difference"), 0.5237574143851, 0.3820077592226, 4);
    people = Pupils.inputs(Pupils.Y, Pupils.G, Pupils.X);
    check(byDefault(people, Pupils.ONES, ""), 0.11420472028606, 0.08099863071388, 4);
  }

  @Test
  void byDefaultAClusterWithoutEventsMakesTheSecondStageQuasiPoisson() {
    double[] events = Pupils.each(k -> Pupils.ID[k] == 3 ? 0 : Pupils.B[k]);
    Inputs people = Pupils.inputs(events, Pupils.X, Pupils.G);
    check(byDefault(people, Pupils.ONES, "family=logistic"), -0.4498942975746, 0.3779328038151, 4);
  }

  @Test
  void anArmWithoutEventsHasARatioOfZero() {
    double[] events = Pupils.each(k -> Pupils.ID[k] % 2 == 1 ? 0 : Pupils.B[k]);
    Results results = byDefault(Pupils.inputs(events, Pupils.X), Pupils.ONES, "family=logistic");
    assertEquals(Double.NEGATIVE_INFINITY, results.values("estimate")[0]);
    assertEquals(Double.NaN, results.values("std_error")[0]);
  }

  /**
   * R: the mean gap between the intercepts of lm(y ~ 0 + factor(id) + x), refitted without each
   * pair.
   */
  @Test
  void calibrationEqualsLmAndItsJackknife() {
    double[] xx = Pupils.products(Pupils.X, Pupils.X);
    double[][] withOutcome = {
      Pupils.products(Pupils.X, Pupils.Y), Pupils.products(Pupils.Y, Pupils.Y)
    };
    Inputs inputs =
        Pupils.inputs(Pupils.Y, Pupils.X)
            .put("count", Pupils.totals(Pupils.ONES))
            .put("covariate_products", Vectors.tabulate(6, pair -> xx[2 * pair] + xx[2 * pair + 1]))
            .put("outcome_products", Vectors.tabulate(24, k -> withOutcome[k % 2][k / 2]));
    check(Calibration.of(inputs, new Monitor()), 0.4160731876623, 0.5022601892543, 5);
  }
}
