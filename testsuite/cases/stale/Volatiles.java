// Stale reads of volatile fields, each beside the shape that is safe or harmless.
// judge: check-then-act
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;

public class Volatiles {
    private static final AtomicIntegerFieldUpdater<Volatiles> USERS =
            AtomicIntegerFieldUpdater.newUpdater(Volatiles.class, "users");
    private final AtomicBoolean loaded = new AtomicBoolean();
    private volatile int users;
    private volatile int peak;
    private volatile int lockedPeak;
    private volatile int hash;
    private volatile boolean dirty;
    private volatile boolean running = true;
    private volatile Thread worker;
    private volatile List<String> log;
    private volatile String text;

    public Volatiles(int start) { peak += start; }

    public void raise(int n) { peak = Math.max(peak, n); } // warning: check-then-act

    public synchronized void raiseLocked(int n) { raiseHelper(n); }

    private void raiseHelper(int n) { lockedPeak = Math.max(lockedPeak, n); }

    public void leave() {
        if (users > 0) USERS.decrementAndGet(this); // warning: check-then-act
    }

    public boolean leaveChecked() {
        int seen = users;
        return seen > 0 && USERS.compareAndSet(this, seen, seen - 1);
    }

    public List<String> log() {
        if (log == null) log = new ArrayList<>(); // warning: check-then-act
        return log;
    }

    public int cachedHash() {
        int known = hash;
        if (known == 0) {
            known = "constant".hashCode();
            hash = known;
        }
        return known;
    }

    public void touch() {
        if (!dirty) dirty = true;
    }

    public void work(Runnable step) {
        while (running) {
            step.run();
            if (Thread.interrupted()) running = false;
        }
    }

    public void forget() { worker = null; }

    public void wake() {
        if (worker != null) worker.interrupt(); // warning: check-then-act
    }

    public void wakeOnce() {
        Thread seen = worker;
        if (seen != null) seen.interrupt();
    }

    public String text() {
        if (loaded.compareAndSet(false, true)) text = "loaded at " + System.nanoTime(); // warning: check-then-act
        return text;
    }
}
