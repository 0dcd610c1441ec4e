package pairedcrt.job;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** The jobs that callers hold numbers for. */
public final class Jobs {
  private static final Map<Integer, Job> JOBS = new ConcurrentHashMap<>();
  private static final AtomicInteger LAST = new AtomicInteger();

  private Jobs() {}

  public static int add(Job job) {
    int number = LAST.incrementAndGet();
    JOBS.put(number, job);
    return number;
  }

  public static Job get(int number) {
    Job job = JOBS.get(number);
    if (job == null) {
      throw new IllegalArgumentException(
          "There is no job " + number + "; it may have been released.");
    }
    return job;
  }

  /** A job is forgotten only once it has been told to stop, so a failed call can be repeated. */
  public static boolean release(int number) {
    Job job = JOBS.get(number);
    boolean ended = job == null || job.stop();
    JOBS.remove(number);
    return ended;
  }
}
