package pairedcrt.base;

/** A request that the engine will not carry out, with the cause and the remedy in its message. */
public final class Refusal extends IllegalArgumentException {
  private static final long serialVersionUID = 1L;

  private final String kind;
  private final int[] items;

  /**
   * Makes a refusal.
   *
   * @param kind a short word that callers can branch on, such as {@code method} or {@code limit}
   * @param message may hold {@code {items}}, which the caller replaces with its own labels
   * @param items the sets or clusters at fault, counted from 0
   */
  public Refusal(String kind, String message, int... items) {
    super(message);
    this.kind = kind;
    this.items = items.clone();
  }

  public String kind() {
    return kind;
  }

  public int[] items() {
    return items.clone();
  }

  /** Refuses an argument unless the condition holds. */
  public static void unless(boolean condition, String message) {
    if (!condition) {
      throw new Refusal("argument", message);
    }
  }
}
