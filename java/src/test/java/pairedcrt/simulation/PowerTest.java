package pairedcrt.simulation;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.junit.jupiter.api.Test;
import pairedcrt.base.Inputs;
import pairedcrt.base.Options;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;

/**
 * With equal sizes, amw is the paired t-test. So the expected values are from R's power.t.test(type
 * = "paired", strict = TRUE), with sd = sqrt(2 * (0.1 + 0.9 / 30)).
 */
class PowerTest {
  private static final String PLAN = "kind=plan;icc=0.1;mean_size=30";

  private static Results run(String scenario, String settings) {
    return Power.of(
        new Inputs()
            .putText("scenario", scenario)
            .putText("method", "estimator=amw;covariates=")
            .putText("settings", "seed=1;assignments=20;" + settings),
        new Monitor());
  }

  private static void check(double expected, Results results, String name, String error, int at) {
    assertEquals(expected, results.values(name)[at], 4 * results.values(error)[at]);
  }

  @Test
  void powerDetectableEffectAndPairsNeededEqualThePairedTTests() {
    Results results = run(PLAN, "populations=400;pairs=12;effects=0,0.3");
    check(0.05, results, "curve_power", "curve_se", 0);
    check(0.460159, results, "curve_power", "curve_se", 1);
    check(0.453128, results, "detectable", "detectable_se", 0);
    // Near 25 pairs, one more adds 0.017 to the power.
    assertEquals(25, results.values("needed")[1], 4 * results.values("needed_se")[1] / 0.017);
  }

  @Test
  void aMarginMovesTheNullOfAOneSidedTest() {
    Results results =
        run(PLAN, "populations=400;pairs=12;alternative=greater;null=-0.3;effects=-0.3,0");
    check(0.05, results, "curve_power", "curve_se", 0);
    check(0.604798, results, "curve_power", "curve_se", 1);
  }

  /**
   * 2 + (1.959964 + 0.841621)² · (2 · 0.13)/0.3² is 24.7, and Φ(√10 · 0.3/√0.26 − 1.959964) is
   * 0.4604.
   */
  @Test
  void hayesAndBennettsFormulaEqualsAHandCalculation() {
    Results results = run(PLAN, "populations=20;pairs=12;effects=0,0.3");
    assertEquals(25, results.values("needed_hayes_bennett")[1]);
    assertEquals(0.4604, results.values("curve_hayes_bennett")[1], 1e-4);
  }

  /** Under control the mean is 0.4, so the null ratio 1.25 puts the treated at 0.5. */
  @Test
  void aRatioIsTestedAsADifferenceAfterDividingByItsNull() {
    Hypothesis ratio = new Hypothesis(Options.parse("scale=ratio;null=1.25", "scale", "null"), 0.4);
    double gap = 0.6 / 1.25 - 0.4;
    assertEquals(gap, ratio.gap(1.5), 1e-15);
    assertEquals(gap, ratio.gapAtMean(0.6), 1e-15);
    assertEquals(1.5, ratio.effect(gap), 1e-15);
    assertEquals(0.2, ratio.difference(gap), 1e-15);
    assertEquals(0.25 / gap, ratio.slope(), 1e-12);
  }
}
