package pairedcrt.design;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import org.junit.jupiter.api.Test;
import pairedcrt.base.Inputs;
import pairedcrt.base.Refusal;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;

class ConstrainedDrawTest {
  /** A cancelled monitor would stop any scoring with another exception. */
  @Test
  void refusesTooManyToKeepBeforeScoringAny() {
    Inputs inputs =
        new Inputs()
            .put("set", Vectors.tabulate(2000, k -> k >> 1))
            .put("arm", Vectors.tabulate(2000, k -> k % 2))
            .put("variables", Vectors.tabulate(2000, Math::sin))
            .putText("settings", "keep=0.5");
    Monitor cancelled = new Monitor();
    cancelled.cancel();
    assertEquals(
        "limit", assertThrows(Refusal.class, () -> ConstrainedDraw.of(inputs, cancelled)).kind());
  }
}
