package pairedcrt.job;

import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;

/** Carries progress out of running work, and a request to stop into it. */
public final class Monitor {
  private final AtomicBoolean cancelled;
  private final AtomicLong expected = new AtomicLong();
  private final AtomicLong done = new AtomicLong();

  public Monitor() {
    this(new AtomicBoolean());
  }

  private Monitor(AtomicBoolean cancelled) {
    this.cancelled = cancelled;
  }

  /** A monitor for inner work, which stops with this one but adds nothing to its progress. */
  public Monitor inner() {
    return new Monitor(cancelled);
  }

  public void expect(long steps) {
    expected.addAndGet(steps);
  }

  public void advance(long steps) {
    done.addAndGet(steps);
    checkCancelled();
  }

  public void checkCancelled() {
    if (cancelled.get()) {
      throw new CancellationException();
    }
  }

  public void cancel() {
    cancelled.set(true);
  }

  /** The share of the expected steps that is done. */
  public double progress() {
    return Math.min(1, done.get() / Math.max(1.0, (double) expected.get()));
  }
}
