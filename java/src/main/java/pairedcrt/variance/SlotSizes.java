package pairedcrt.variance;

import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.SetTable;
import pairedcrt.trial.Trial;

/** The size of the cluster in each slot of a set, under each assignment. */
final class SlotSizes {
  private final SetTable table;
  private final double[][] sizes;

  SlotSizes(Trial trial, Workspace workspace) {
    table =
        new SetTable(
            trial,
            workspace.lanes(),
            trial.sets()::size,
            (set, out) -> {
              for (int slot = 0; slot < set.slots(); slot++) {
                out[slot] = set.size(slot);
              }
            });
    sizes = workspace.take(trial.sets().largest());
  }

  /** They last until the next call. */
  double[][] of(Assignments batch, int set) {
    table.load(batch, set, sizes);
    return sizes;
  }
}
