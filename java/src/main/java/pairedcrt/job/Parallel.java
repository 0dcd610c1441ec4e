package pairedcrt.job;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntConsumer;
import java.util.function.Supplier;
import pairedcrt.base.Options;

/** Shares numbered tasks among threads, all of which have ended when the call returns. */
public final class Parallel {
  private Parallel() {}

  /** The {@code threads} setting, which defaults to every core. */
  public static int threads(Options options) {
    return options.count("threads", Runtime.getRuntime().availableProcessors(), 1, 4096);
  }

  /** Runs tasks {@code 0..count-1}. Each thread takes one worker from {@code workers}. */
  public static void forEach(
      int count, int threads, Monitor monitor, Supplier<IntConsumer> workers) {
    AtomicInteger next = new AtomicInteger();
    AtomicReference<Throwable> failure = new AtomicReference<>();
    Runnable loop =
        () -> {
          try {
            IntConsumer worker = workers.get();
            for (int task = next.getAndIncrement(); task < count; task = next.getAndIncrement()) {
              monitor.checkCancelled();
              worker.accept(task);
            }
          } catch (RuntimeException | Error thrown) {
            failure.compareAndSet(null, thrown);
            monitor.cancel();
          }
        };
    List<Thread> helpers = new ArrayList<>();
    for (int helper = 1; helper < Math.min(threads, count); helper++) {
      helpers.add(start(loop));
    }
    loop.run();
    helpers.forEach(helper -> join(helper, 0));
    Throwable thrown = failure.get();
    if (thrown instanceof Error) {
      throw (Error) thrown;
    }
    if (thrown != null) {
      throw (RuntimeException) thrown;
    }
  }

  /** How many of the engine's threads are alive. */
  public static int liveThreads() {
    return (int)
        Thread.getAllStackTraces().keySet().stream()
            .filter(thread -> thread.getName().equals("pairedcrt"))
            .count();
  }

  static Thread start(Runnable work) {
    Thread thread = new Thread(work, "pairedcrt");
    thread.setDaemon(true);
    thread.start();
    return thread;
  }

  static void join(Thread thread, long millis) {
    try {
      thread.join(millis);
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException("Interrupted while waiting for the engine.", interrupted);
    }
  }
}
