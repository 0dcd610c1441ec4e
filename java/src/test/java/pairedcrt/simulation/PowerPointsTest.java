package pairedcrt.simulation;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import pairedcrt.base.Inputs;
import pairedcrt.base.Options;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;

class PowerPointsTest {
  /** One simulation that is shifted must give what a fresh one gives at that effect. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "estimator=loo;covariates=", "estimator=loo;covariates=0,1", "learner=auto;guard=true",
            "learner=ridge", "estimator=wls", "estimator=wls_p", "estimator=amw;covariates=",
        "estimator=amw", "estimator=wls_p;variance=spmk", "estimator=wls_p;variance=dk;covariates=",
            "estimator=wls_r", "estimator=ht;covariates=", "estimator=des_raj", "learner=given"
      })
  void everyEffectHasTheFiguresOfItsOwnSimulation(String method) {
    for (String scenario : List.of("", ";k=0.1", ";binary=true")) {
      for (String settings : List.of("", "scale=ratio;null=1.1;alternative=greater")) {
        Monitor monitor = new Monitor();
        PowerPoints points =
            new PowerPoints(
                new Inputs()
                    .putText(
                        "scenario",
                        "kind=plan;size_cv=0.5;r_squared=0.3;control_mean=0.4" + scenario)
                    .putText("method", method)
                    .putText("settings", "populations=4;assignments=12;threads=1;" + settings),
                monitor);
        for (double gap : new double[] {0.05, 0.25}) {
          Results fresh = points.simulation(9, gap).runAll(monitor);
          for (String figure : List.of("power", "power_se", "mse", "failures")) {
            assertArrayEquals(fresh.values(figure), points.at(9, gap).values(figure), 1e-7, figure);
          }
        }
      }
    }
  }

  /** An exact test's one simulation interpolates, so it is only near a fresh one. */
  @ParameterizedTest
  @ValueSource(strings = {"pairs=7", "pairs=14", "pairs=12;set_size=8"})
  void anExactTestHasNearlyThePowerOfItsOwnSimulation(String design) {
    double pairs = Options.parse(design, "pairs", "set_size").number("pairs", 0);
    for (String settings : List.of("", "direction=decrease", "alternative=greater")) {
      Monitor monitor = new Monitor();
      PowerPoints points =
          new PowerPoints(
              new Inputs()
                  .putText("scenario", "kind=plan;size_cv=0.7;r_squared=0.5;" + design)
                  .putText("method", "estimator=auto")
                  .putText("settings", "populations=160;assignments=16;threads=1;" + settings),
              monitor);
      for (double gap : new double[] {0, 0.15, 0.4, -0.3}) {
        assertEquals(
            points.simulation(pairs, gap).runAll(monitor).values("power")[0],
            points.power(pairs, gap),
            0.015,
            settings + " at " + gap);
      }
    }
  }
}
