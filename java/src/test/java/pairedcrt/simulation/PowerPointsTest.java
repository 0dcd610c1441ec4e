package pairedcrt.simulation;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;

import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import pairedcrt.base.Inputs;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;

class PowerPointsTest {
  /** One simulation that is shifted must give what a fresh one gives at that effect. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "covariates=", "covariates=0,1", "learner=auto;guard=true", "learner=ridge",
            "estimator=wls", "estimator=wls_p", "estimator=amw;covariates=",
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
}
