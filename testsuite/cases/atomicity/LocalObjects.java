// What no other thread knows is worked on by movers, until it is published.
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

public class LocalObjects {
    static final class Point {
        int x;
        int y;

        Point(int x) { this.x = x; this.y = x; }

        void shift() { x++; y++; }
    }

    private static final int[] SQUARES = {0, 1, 4, 9};
    private static final List<String> NAMES = List.of("a", "b");
    private volatile Point latest;

    /*# atomic */ void fillThenPublish() {
        Point point = new Point(1);
        point.shift();
        point.y = 7;
        latest = point;
    }

    /*# atomic */ void publishThenFill() { // error: not-atomic
        Point point = new Point(1);
        latest = point;
        point.y = 7;
    }

    /*# atomic */ void publishThroughAnotherName(boolean which) { // error: not-atomic
        Point point = new Point(1);
        Point chosen = which ? point : null;
        latest = chosen;
        point.y = 7;
    }

    /*# atomic */ static void shiftGiven(Point point) { // error: not-atomic
        point.shift();
    }

    /*# mover pure */ static String localLibraryObjects(int n) {
        List<Integer> numbers = new ArrayList<>();
        AtomicInteger total = new AtomicInteger();
        for (int i = 0; i < n; i++) numbers.add(total.addAndGet(i));
        StringBuffer text = new StringBuffer();
        for (int number : numbers) text.append(number).append(' ');
        return text.toString();
    }

    /*# mover */ static int readOnlyTables(int i) {
        int[] copy = Arrays.copyOf(SQUARES, 2);
        copy[0] = SQUARES[i] + NAMES.size();
        return copy[0] + copy[1];
    }
}
