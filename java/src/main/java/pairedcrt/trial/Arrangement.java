package pairedcrt.trial;

import java.util.function.IntPredicate;

/** One set under one assignment. Its clusters stand in slots, the treated ones first. */
public final class Arrangement {
  private final Trial trial;
  private final int[] clusters;
  private int set;
  private int slots;
  private int treated;

  public Arrangement(Trial trial) {
    this.trial = trial;
    clusters = new int[trial.sets().largest()];
  }

  /** Shows a set as the trial lists it. */
  public Arrangement observed(int shownSet) {
    return place(shownSet, position -> position < treated);
  }

  /** Shows a small set under one of its {@link Sets#ways}. */
  Arrangement under(int shownSet, int mask) {
    return place(shownSet, position -> (mask >> position & 1) == 1);
  }

  /** Shows a set under one lane's assignment. */
  public Arrangement assigned(int shownSet, Assignments batch, int lane) {
    return place(shownSet, position -> batch.isTreated(shownSet, position, lane));
  }

  private Arrangement place(int shownSet, IntPredicate treatedAt) {
    Sets sets = trial.sets();
    set = shownSet;
    slots = sets.size(set);
    treated = sets.treated(set);
    int first = sets.first(set);
    int nextTreated = 0;
    int nextControl = treated;
    for (int position = 0; position < slots; position++) {
      clusters[treatedAt.test(position) ? nextTreated++ : nextControl++] = first + position;
    }
    return this;
  }

  public int set() {
    return set;
  }

  public int slots() {
    return slots;
  }

  public int cluster(int slot) {
    return clusters[slot];
  }

  public boolean isTreated(int slot) {
    return slot < treated;
  }

  public int arm(int slot) {
    return trial.sets().arm(set, slot);
  }

  /** 0 for an empty cluster, which keeps its place in the design but trains no model. */
  public double size(int slot) {
    return trial.sizes()[clusters[slot]];
  }

  public double outcome(int slot) {
    return trial.outcomes(isTreated(slot))[clusters[slot]];
  }

  /** The chance of the arm that the cluster got. */
  public double chance(int slot) {
    return (double) trial.sets().armSize(set, arm(slot)) / slots;
  }

  /** A pair's v: the treated cluster's total outcome less the control's. */
  public double differenceOfTotals() {
    return size(0) * outcome(0) - size(1) * outcome(1);
  }

  /** The mean outcome of the individuals in one arm of the set. */
  public double armMean(int arm) {
    double individuals = armIndividuals(arm);
    double mean = 0;
    for (int slot = 0; slot < slots; slot++) {
      mean += arm(slot) == arm ? size(slot) / individuals * outcome(slot) : 0;
    }
    return mean;
  }

  /** The individuals in one arm of the set. */
  public double armIndividuals(int arm) {
    double total = 0;
    for (int slot = 0; slot < slots; slot++) {
      total += arm(slot) == arm ? size(slot) : 0;
    }
    return total;
  }
}
