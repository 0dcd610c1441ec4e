package pairedcrt.simulation;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.DoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import pairedcrt.base.Inputs;
import pairedcrt.base.Limits;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.base.Streams;
import pairedcrt.job.Monitor;
import pairedcrt.job.Parallel;
import pairedcrt.method.Batching;
import pairedcrt.method.Method;
import pairedcrt.trial.AllAssignments;
import pairedcrt.trial.AssignmentSource;
import pairedcrt.trial.RandomAssignments;
import pairedcrt.trial.Trial;
import pairedcrt.trial.TrialColumns;

/**
 * Methods compared over the populations of one scenario.
 *
 * <p>The units of work are populations or, where there is only one, groups of its assignments. They
 * are summed in a fixed number of blocks, and the blocks merged in order. So memory does not grow
 * with replicates, and it does not matter which thread or machine ran a block.
 */
public final class Simulation {
  private static final int MOST_BLOCKS = 400;
  private static final int MOST_GROUPS = 100;
  private static final int SMALLEST_GROUP = 50;

  private final Scenario scenario;
  private final List<Method> methods = new ArrayList<>();

  /** How many of the methods were asked for. */
  private final int shown;

  private final Options options;
  private final long seed;
  private final int side;
  private final Set<Intervals.Figure> wanted;
  private final Trial example;
  private final boolean census;
  private final boolean onePopulation;
  private final long replicates;
  private final int units;
  private final int blocks;
  private final int summaryWidth;

  Simulation(
      Scenario scenario,
      String[] methodTexts,
      Options options,
      long seed,
      int side,
      Set<Intervals.Figure> wanted) {
    this.wanted = wanted;
    summaryWidth = newSummary().values.length;
    this.side = side;
    this.scenario = scenario;
    this.options = options;
    this.seed = seed;
    example = population(0);
    for (String text : methodTexts) {
      methods.add(new Method(text, example));
    }
    methods.forEach(method -> method.check(example));
    shown = methods.size();
    if (wanted.contains(Intervals.Figure.RATIOS)) {
      methods.add(new Method("estimator=wls;variance=dcr", 0));
    }
    int populations = options.count("populations", 400, 1, Limits.DRAWS);
    census = options.text("assignments", "").equals("all");
    long assignments =
        census
            ? new AllAssignments(example.sets()).count()
            : options.count("assignments", 500, 2, Limits.DRAWS);
    onePopulation = scenario.isFixed() || populations == 1;
    replicates = census && onePopulation ? assignments : populations * assignments;
    units =
        onePopulation
            ? (int) Math.max(1, Math.min(MOST_GROUPS, replicates / SMALLEST_GROUP))
            : populations;
    blocks = Math.min(units, MOST_BLOCKS);
  }

  public static Simulation of(Inputs inputs) {
    Options options =
        Options.parse(
            inputs.text("settings"),
            "populations",
            "assignments",
            "seed",
            "level",
            "threads",
            "width",
            "part",
            "parts");
    return new Simulation(
        Scenario.of(
            Scenario.parse(inputs.text("scenario")), () -> new TrialColumns(inputs).potential()),
        inputs.texts("method"),
        options,
        options.seed(),
        0,
        options.flag("width", false)
            ? EnumSet.allOf(Intervals.Figure.class)
            : EnumSet.of(Intervals.Figure.RATIOS, Intervals.Figure.COVERAGE));
  }

  private Trial population(int index) {
    return scenario.draw(Streams.open(Streams.branch(seed, 2L * index)));
  }

  long replicates() {
    return replicates;
  }

  /** The summaries of the blocks in this {@code part} of the work, one after another. */
  public double[] runPart(Monitor monitor) {
    int parts = options.count("parts", 1, 1, 1_000_000);
    int part = options.count("part", 0, 0, parts - 1);
    int first = blocks * part / parts;
    int count = blocks * (part + 1) / parts - first;
    monitor.expect(firstReplicate(firstUnit(first + count)) - firstReplicate(firstUnit(first)));
    return runBlocks(first, count, 0, monitor, (unit, batch) -> {});
  }

  /** Runs every block and summarizes. The caller has told the monitor what to expect. */
  Results runAll(Monitor monitor) {
    return summarize(runBlocks(0, blocks, 0, monitor, (unit, batch) -> {}));
  }

  /** Whether a larger effect would only add to its one method's estimates. */
  boolean followsShift() {
    return methods.size() == 1 && methods.get(0).followsShift(example);
  }

  boolean isExact() {
    return methods.get(0).isExact();
  }

  /**
   * Where it {@link #followsShift}, runs once, and gives the figures for any addition to the
   * effect. If it {@link #isExact}, the sum must be 0 or lie in the {@code direction} of 1 or −1.
   */
  DoubleFunction<Results> runForShifts(int direction, Monitor monitor) {
    List<List<Replicates>> kept =
        Stream.<List<Replicates>>generate(ArrayList::new).limit(units).collect(Collectors.toList());
    runBlocks(0, blocks, direction, monitor, (unit, batch) -> kept.get(unit).add(batch.kept()));
    CriticalValues critical = new CriticalValues(options.level(), side);
    return shift -> {
      double[] out = new double[blocks * summaryWidth];
      for (int block = 0; block < blocks; block++) {
        Summary summary = newSummary();
        for (int unit = firstUnit(block); unit < firstUnit(block + 1); unit++) {
          Tally tally = new Tally();
          for (Replicates batch : kept.get(unit)) {
            Replicates shifted = batch.shifted(shift);
            tally.add(shifted, Intervals.of(shifted, critical), wanted);
          }
          summary.addUnit(tally, tally, census);
        }
        System.arraycopy(summary.values, 0, out, block * summaryWidth, summaryWidth);
      }
      return summarize(out);
    };
  }

  private int firstUnit(int block) {
    return (int) ((long) units * block / blocks);
  }

  private long firstReplicate(int unit) {
    return onePopulation ? replicates * unit / units : replicates / units * unit;
  }

  private double[] runBlocks(
      int first, int count, int shifts, Monitor monitor, BiConsumer<Integer, Replicates> watcher) {
    int width = methods.size() * summaryWidth;
    double[] out = new double[count * width];
    Batching batching = new Batching(example, methods, replicates / units);
    double level = options.level();
    Parallel.forEach(
        count,
        batching.threads(Parallel.threads(options)),
        monitor,
        () -> {
          Replicator replicator =
              new Replicator(
                  methods,
                  example.sets(),
                  batching.lanes(),
                  new CriticalValues(level, side),
                  wanted,
                  shifts,
                  monitor);
          return task -> {
            Summary[] summaries = runBlock(first + task, replicator, watcher);
            for (int method = 0; method < summaries.length; method++) {
              System.arraycopy(
                  summaries[method].values,
                  0,
                  out,
                  task * width + method * summaryWidth,
                  summaryWidth);
            }
          };
        });
    return out;
  }

  private Summary newSummary() {
    return new Summary(wanted.contains(Intervals.Figure.WIDTH));
  }

  private Summary[] newSummaries() {
    return Stream.generate(this::newSummary).limit(methods.size()).toArray(Summary[]::new);
  }

  private Summary[] runBlock(
      int block, Replicator replicator, BiConsumer<Integer, Replicates> watcher) {
    Summary[] summaries = newSummaries();
    for (int unit = firstUnit(block); unit < firstUnit(block + 1); unit++) {
      Trial population = onePopulation ? example : population(unit);
      long stream = Streams.branch(seed, onePopulation ? 1 : 2L * unit + 1);
      AssignmentSource source =
          census
              ? new AllAssignments(population.sets())
              : new RandomAssignments(population.sets(), stream);
      long from = onePopulation ? firstReplicate(unit) : 0;
      int own = unit;
      Tally[] tallies =
          replicator.run(
              population,
              source,
              from,
              from + firstReplicate(unit + 1) - firstReplicate(unit),
              batch -> watcher.accept(own, batch));
      for (int method = 0; method < tallies.length; method++) {
        summaries[method].addUnit(tallies[method], tallies[tallies.length - 1], census);
      }
    }
    return summaries;
  }

  /** Turns the summaries of all blocks, in order, into a value for each method under each name. */
  public Results summarize(double[] blockSummaries) {
    if (blockSummaries.length != blocks * methods.size() * summaryWidth) {
      throw new Refusal("argument", "Give the blocks of every part of this simulation, in order.");
    }
    Summary[] summaries = newSummaries();
    for (int k = 0; k < blocks * summaries.length; k++) {
      summaries[k % summaries.length].merge(blockSummaries, k * summaryWidth);
    }
    Results results = new Results();
    Tally hajek = summaries[summaries.length - 1].pooled();
    for (Summary summary : Arrays.copyOf(summaries, shown)) {
      Tally pooled = summary.pooled();
      double[] figures = pooled.figures(hajek, census);
      for (int figure = 0; figure < summary.figures; figure++) {
        String name = Summary.FIGURES.get(figure);

        // A mean over the populations whose intervals are all bounded would flatter the method.
        boolean pool =
            onePopulation || (name.equals("width") && Double.isInfinite(figures[figure]));
        results.add(name, pool ? figures[figure] : summary.mean(figure));
        results.add(name + "_se", onePopulation && census ? 0 : summary.standardError(figure));
      }
      results.add("replicates", pooled.count()).add("failures", pooled.failures());
    }
    return results;
  }
}
