package pairedcrt.job;

import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;

/** Work on a thread of its own, whose failure becomes a result instead of an exception. */
public final class Job {
  private static final long STOP_MILLIS = 700;

  private static final Results HEAP_FULL =
      failure("memory", "The Java heap is too small for this work.");

  private final Monitor monitor = new Monitor();
  private final AtomicReference<Results> results = new AtomicReference<>(HEAP_FULL);

  /**
   * Null for brief work. Waiting must allocate nothing, since the work may have filled the heap.
   */
  private final Thread thread;

  /** {@code brief} work is done at once, since it would take less time than starting a thread. */
  public Job(Function<Monitor, Results> work, boolean brief) {
    Runnable task = () -> results.set(attempt(work, monitor));
    if (brief) {
      task.run();
    }
    thread = brief ? null : Parallel.start(task);
  }

  private static Results attempt(Function<Monitor, Results> work, Monitor monitor) {
    try {
      return work.apply(monitor);
    } catch (Refusal refusal) {
      return failure(refusal.kind(), refusal.getMessage()).addIntegers("items", refusal.items());
    } catch (OutOfMemoryError exhausted) {
      return HEAP_FULL;
    } catch (RuntimeException | Error unexpected) {
      return failure(
          "internal", "The engine failed unexpectedly (" + unexpected + "). Please report this.");
    }
  }

  private static Results failure(String kind, String message) {
    return new Results().addText("error", kind).addText("message", message);
  }

  /** Waits up to {@code millis}, and says whether the work has ended. */
  public boolean await(long millis) {
    if (thread != null) {
      Parallel.join(thread, Math.max(1, millis));
    }
    return thread == null || !thread.isAlive();
  }

  public double progress() {
    return monitor.progress();
  }

  /** Waits for the work to end. */
  public Results results() {
    if (thread != null) {
      Parallel.join(thread, 0);
    }
    return results.get();
  }

  /** Asks the work to stop, and says whether it did so promptly. */
  public boolean stop() {
    monitor.cancel();
    return await(STOP_MILLIS);
  }
}
