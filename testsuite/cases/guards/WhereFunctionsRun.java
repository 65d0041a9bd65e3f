// A function keeps the locks of the place that runs it, whichever way it gets there.
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.IntConsumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

@interface GuardedBy { String value(); }

public class WhereFunctionsRun {
    private final ReadWriteLock rw = new ReentrantReadWriteLock();
    @GuardedBy("this") private int bias;
    @GuardedBy("rw") private int version;
    private Runnable pending;

    synchronized void sorts(List<Integer> values) {
        values.sort(Comparator.comparing((Integer value) -> value + bias).reversed());
        values.sort(new Comparator<Integer>() {
            @Override public int compare(Integer a, Integer b) { return a + bias - b; }
        });
    }

    synchronized Map<Integer, Integer> collects(List<List<Integer>> rows) {
        return rows.stream()
                .flatMap(row -> row.stream().map(value -> value + bias))
                .collect(Collectors.toMap(value -> value, value -> bias));
    }

    synchronized int defaults(Optional<Integer> value) { return value.map(it -> it + bias).orElseGet(() -> bias); }

    synchronized long turnsParallel(List<Integer> values) {
        return values.stream().filter(value -> value > bias).parallel().count(); // error: unprotected-access
    }

    synchronized Stream<Integer> returnsStream(List<Integer> values) {
        return values.stream().filter(value -> value > bias); // error: unprotected-access
    }

    long consumesAfterRelease(List<Integer> values) {
        Stream<Integer> large;
        synchronized (this) {
            large = values.stream().filter(value -> value > bias); // error: unprotected-access
        }
        return large.count();
    }

    void runsUnderLockOnly() {
        Runnable bump = () -> bias++;
        synchronized (this) { bump.run(); }
    }

    void runsUnderLockAndOutside() {
        Runnable bump = () -> bias++; // error: unprotected-access
        synchronized (this) { bump.run(); }
        bump.run();
    }

    synchronized void leaksItself(List<Integer> values, List<Object> registry) {
        values.sort(new Comparator<Integer>() {
            @Override public int compare(Integer a, Integer b) {
                registry.add(this);
                return bias; // error: unprotected-access
            }
        });
    }

    synchronized List<Integer> initializerBlock() {
        return new ArrayList<>() {{ add(bias); }};
    }

    static void under(Lock lock, Runnable action) {
        Objects.requireNonNull(action);
        lock.lock();
        try { action.run(); } finally { lock.unlock(); }
    }

    void throughParameter() {
        under(rw.writeLock(), () -> version++);
        under(rw.readLock(), () -> System.out.println(version));
        under(rw.readLock(), () -> version++); // error: unprotected-access
    }

    synchronized void eachUnderLock(List<Integer> values, IntConsumer action) {
        values.forEach(value -> action.accept(value));
    }

    void sometimesLocks(boolean careful, Runnable action) {
        if (careful) {
            synchronized (this) { action.run(); }
        } else {
            action.run();
        }
    }

    synchronized void runsAndKeeps(Runnable action) {
        action.run();
        pending = action;
    }

    synchronized void forwards(Executor executor, Runnable action) { executor.execute(action); }

    void helpers(List<Integer> values, Executor executor, WhereFunctionsRun other) {
        eachUnderLock(values, value -> bias += value);
        other.eachUnderLock(values, value -> bias += value); // error: unprotected-access
        sometimesLocks(true, () -> bias++); // error: unprotected-access
        runsAndKeeps(() -> bias++); // error: unprotected-access
        forwards(executor, () -> bias++); // error: unprotected-access
    }

    static class Runner {
        void call(Runnable action) { action.run(); }
    }

    static class DetachedRunner extends Runner {
        @Override void call(Runnable action) { new Thread(action).start(); }
    }

    synchronized void overridden(Runner runner) {
        runner.call(() -> bias++); // error: unprotected-access
    }
}
