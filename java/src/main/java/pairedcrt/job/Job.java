package pairedcrt.job;

import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;

/** Work on a thread of its own, whose failure becomes a result instead of an exception. */
public final class Job {
  private static final long STOP_MILLIS = 700;

  private final Monitor monitor = new Monitor();
  private final AtomicReference<Results> results = new AtomicReference<>();
  private final Optional<Thread> thread;

  /** {@code brief} work is done at once, since it would take less time than starting a thread. */
  public Job(Function<Monitor, Results> work, boolean brief) {
    Runnable task = () -> results.set(attempt(work, monitor));
    if (brief) {
      task.run();
    }
    thread = brief ? Optional.empty() : Optional.of(Parallel.start(task));
  }

  private static Results attempt(Function<Monitor, Results> work, Monitor monitor) {
    try {
      return work.apply(monitor);
    } catch (Refusal refusal) {
      return failure(refusal.kind(), refusal.getMessage()).addIntegers("items", refusal.items());
    } catch (OutOfMemoryError exhausted) {
      return failure("memory", "The Java heap is too small for this work.");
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
    thread.ifPresent(running -> Parallel.join(running, Math.max(1, millis)));
    return thread.filter(Thread::isAlive).isEmpty();
  }

  public double progress() {
    return monitor.progress();
  }

  /** Waits for the work to end. */
  public Results results() {
    thread.ifPresent(running -> Parallel.join(running, 0));
    return results.get();
  }

  /** Asks the work to stop, and says whether it did so promptly. */
  public boolean stop() {
    monitor.cancel();
    return await(STOP_MILLIS);
  }
}
