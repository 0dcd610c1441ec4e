package pairedcrt.job;

import pairedcrt.linalg.Workspace;

/** What a computation may use: lanes, threads, and a monitor to report to. */
public final class Resources {
  private final Workspace workspace;
  private final Monitor monitor;
  private final int threads;

  public Resources(int lanes, Monitor monitor, int threads) {
    workspace = new Workspace(lanes);
    this.monitor = monitor;
    this.threads = threads;
  }

  public Workspace workspace() {
    return workspace;
  }

  public Monitor monitor() {
    return monitor;
  }

  public int threads() {
    return threads;
  }
}
