import java.lang.management.ManagementFactory;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import prfj.runtime.LockOrder;

/**
 * Forces the interleavings of cycles that the cases report, and has the JVM confirm each deadlock.
 *
 * <p>The cases run unchanged. Each thread takes the first lock of its edge, waits until the others have theirs, and then
 * calls the case's method, which enters that lock again: the same as a pause after its first acquisition.
 */
public final class ForcedDeadlocks {
    private static final long PATIENCE_SECONDS = 30;

    private record Edge(Object firstLock, Callable<?> code) {}

    private ForcedDeadlocks() {}

    public static void main(String[] args) throws Exception {
        oppositeNesting();
        longerCycles();
        listener();
        safeCases();
        lockOrder();
    }

    private static void oppositeNesting() throws Exception {
        Class<?> owner = OppositeNesting.class;
        expect(true, "blocks in opposite order",
                edge(field(owner, null, "SCANNER"), new OppositeNesting.Copier()),
                edge(field(owner, null, "PRINTER"), new OppositeNesting.Calibrator()));
        Object inbox = field(owner, null, "INBOX");
        Object outbox = field(owner, null, "OUTBOX");
        Method move = owner.getDeclaredMethod("move", Object.class, Object.class, String.class);
        move.setAccessible(true);
        expect(true, "locks as arguments",
                new Edge(inbox, () -> move.invoke(null, inbox, outbox, "")),
                new Edge(outbox, () -> move.invoke(null, outbox, inbox, "")));
    }

    private static void longerCycles() throws Exception {
        LongerCycles plant = new LongerCycles();
        expect(true, "three explicit locks",
                edge(field(LongerCycles.class, plant, "pump"), plant::prime),
                edge(field(LongerCycles.class, plant, "valve"), plant::vent),
                edge(field(LongerCycles.class, plant, "gauge"), plant::measure));
        LongerCycles.Tank east = new LongerCycles.Tank();
        LongerCycles.Tank west = new LongerCycles.Tank();
        expect(true, "two instances", edge(east, () -> east.pourInto(west, 1)), edge(west, () -> west.pourInto(east, 1)));
    }

    private static void listener() throws Exception {
        ListenerCycle.Thermostat thermostat = new ListenerCycle.Thermostat();
        ListenerCycle.Display display = new ListenerCycle.Display(thermostat);
        thermostat.subscribe(display);
        expect(true, "a listener", edge(thermostat, () -> thermostat.set(21)), edge(display, display::refresh));
    }

    /** The same treatment must not wedge code that prfjc accepts. */
    private static void safeCases() throws Exception {
        KeyOrTryLock.Seat aisle = new KeyOrTryLock.Seat();
        KeyOrTryLock.Seat window = new KeyOrTryLock.Seat();
        expect(false, "tryLock",
                new Edge(field(KeyOrTryLock.Seat.class, aisle, "lock"), () -> aisle.swapWith(window)),
                new Edge(field(KeyOrTryLock.Seat.class, window, "lock"), () -> window.swapWith(aisle)));
    }

    private static void lockOrder() {
        LockOrder.checkEdge(Integer.class, Long.class);
        LockOrder.checkEdge(Long.class, Short.class);
        try {
            LockOrder.checkEdge(Short.class, Integer.class);
        } catch (IllegalStateException e) {
            String cycle = e.getMessage().replace("java.lang.", "");
            require(cycle.endsWith("Short before Integer before Long before Short"), cycle);
            // The refused edge has left no trace.
            LockOrder.checkEdge(Integer.class, Short.class);
            return;
        }
        throw new AssertionError("LockOrder accepts a cycle");
    }

    private static void expect(boolean deadlocks, String name, Edge... edges) throws InterruptedException {
        CountDownLatch ready = new CountDownLatch(edges.length);
        List<Thread> threads = new ArrayList<>();
        for (Edge edge : edges) {
            Thread thread = new Thread(() -> run(edge, ready), name);
            thread.setDaemon(true);
            thread.start();
            threads.add(thread);
        }
        long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(PATIENCE_SECONDS);
        while (!areDeadlocked(threads) && threads.stream().anyMatch(Thread::isAlive)) {
            require(System.nanoTime() < deadline, name + ": neither a deadlock nor an end");
            Thread.sleep(5);
        }
        require(areDeadlocked(threads) == deadlocks, name + (deadlocks ? ": no deadlock" : ": a deadlock"));
        System.out.println((deadlocks ? "deadlocks: " : "ends: ") + name);
    }

    private static boolean areDeadlocked(List<Thread> threads) {
        var management = ManagementFactory.getThreadMXBean();
        long[] found = management.findDeadlockedThreads();
        String name = threads.get(0).getName();
        return found != null
                && Arrays.stream(management.getThreadInfo(found)).filter(it -> it.getThreadName().equals(name)).count()
                        == threads.size();
    }

    private static void run(Edge edge, CountDownLatch ready) {
        if (edge.firstLock() instanceof Lock lock) {
            lock.lock();
            try {
                runWithOthers(edge, ready);
            } finally {
                lock.unlock();
            }
        } else {
            synchronized (edge.firstLock()) {
                runWithOthers(edge, ready);
            }
        }
    }

    private static void runWithOthers(Edge edge, CountDownLatch ready) {
        try {
            ready.countDown();
            ready.await();
            edge.code().call();
        } catch (Exception e) {
            throw new IllegalStateException(e);
        }
    }

    private static Edge edge(Object firstLock, Runnable code) {
        return new Edge(firstLock, Executors.callable(code));
    }

    private static Object field(Class<?> owner, Object instance, String name) throws ReflectiveOperationException {
        Field field = owner.getDeclaredField(name);
        field.setAccessible(true);
        return field.get(instance);
    }

    private static void require(boolean condition, String fault) {
        if (!condition) {
            throw new AssertionError(fault);
        }
    }
}
