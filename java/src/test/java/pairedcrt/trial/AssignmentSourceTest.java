package pairedcrt.trial;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class AssignmentSourceTest {
  private static final Sets SETS = new Sets(new int[] {3, 2, 4, 2}, new int[] {2, 1, 2, 1});

  private static String spell(Assignments batch, int lane) {
    StringBuilder text = new StringBuilder();
    for (int set = 0; set < SETS.count(); set++) {
      int treated = 0;
      for (int position = 0; position < SETS.size(set); position++) {
        treated += batch.isTreated(set, position, lane) ? 1 : 0;
        text.append(batch.isTreated(set, position, lane) ? 'T' : 'C');
      }
      assertEquals(SETS.treated(set), treated);
    }
    return text.toString();
  }

  private static List<String> list(AssignmentSource source, int first, int count) {
    Assignments batch = new Assignments(SETS, count);
    source.fill(first, count, batch);
    return IntStream.range(0, count)
        .mapToObj(lane -> spell(batch, lane))
        .collect(Collectors.toList());
  }

  @Test
  void enumerationListsEachAssignmentOnceStartingWithTheObserved() {
    AllAssignments all = new AllAssignments(SETS);
    assertEquals(72, all.count());
    assertEquals(72, new HashSet<>(list(all, 0, 72)).size());
    assertEquals("TTCTCTTCCTC", list(all, 0, 1).get(0));
  }

  @Test
  void randomDrawsAreUniform() {
    Map<String, Long> counts =
        list(new RandomAssignments(SETS, 1), 0, 72_000).stream()
            .collect(Collectors.groupingBy(text -> text, Collectors.counting()));
    double chiSquare =
        counts.values().stream().mapToDouble(n -> (n - 1000.0) * (n - 1000.0) / 1000).sum();
    assertEquals(72, counts.size());
    assertTrue(chiSquare < 113.6, "the 99.9% point on 71 df");
  }

  @Property(tries = 30, seed = "1")
  void drawsDoNotDependOnTheBatch(@ForAll @IntRange(max = 190) int first) {
    RandomAssignments source = new RandomAssignments(SETS, 2);
    assertEquals(list(source, 0, 200).subList(first, first + 10), list(source, first, 10));
  }
}
