// Where a guarded collection may go: other guarded fields and locked helpers, but not unguarded fields or later code.
// judge: guard-escape
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;

@interface GuardedBy { String value(); }

public class MoreEscapes {
    @GuardedBy("this") private List<String> active = new ArrayList<>();
    @GuardedBy("this") private List<String> spare = new ArrayList<>();
    @GuardedBy("this") private List<String> frozen = new ArrayList<>();
    @GuardedBy("this") private final List<String> safe = new CopyOnWriteArrayList<>();
    @GuardedBy("this") private final Map<String, int[]> counts = new HashMap<>();
    @GuardedBy("itself") private final List<String> names = new ArrayList<>();
    private final int[] slots /*# elems_guarded_by this */ = new int[4];
    private volatile List<String> published;

    record Report(List<String> lines) {}

    synchronized void add(String line) {
        active.add(line);
        spare.clear();
        safe.add(line);
        counts.put(line, new int[1]);
        frozen = List.copyOf(active);
    }

    synchronized void swap() {
        List<String> old = active;
        active = spare;
        spare = old;
    }

    synchronized void publish() {
        published = active; // blame: guard-escape
    }

    synchronized void publishAndReplace() {
        published = active;
        active = new ArrayList<>();
    }

    synchronized Report report() {
        return new Report(active); // blame: guard-escape
    }

    synchronized Report reportCopy() { return new Report(new ArrayList<>(active)); }

    synchronized Set<String> keys() {
        return counts.keySet(); // blame: guard-escape
    }

    synchronized void printLater(Executor executor) {
        List<String> lines = active;
        executor.execute(() -> System.out.println(lines.size())); // blame: guard-escape
    }

    synchronized void printNow(List<String> others) {
        List<String> lines = active;
        others.forEach(other -> System.out.println(lines.contains(other)));
    }

    void drainIfAny() {
        List<String> batch = null;
        synchronized (this) {
            if (!active.isEmpty()) {
                batch = active;
                active = new ArrayList<>();
            }
        }
        if (batch != null) batch.forEach(System.out::println);
    }

    synchronized List<String> neverChangedInPlace() { return frozen; }
    synchronized List<String> threadSafe() { return safe; }
    synchronized Object[] asArray() { return active.toArray(); }

    private List<String> current() { return active; }
    synchronized int size() { return current().size(); }

    void nameThroughAlias(String name) {
        List<String> list = names;
        synchronized (list) { list.add(name); }
    }

    void fill() {
        int[] mine = slots;
        synchronized (this) { mine[0] = 1; }
        mine[1] = 1; // error: unprotected-access
        Arrays.fill(slots, 0); // error: unprotected-access
    }
}
