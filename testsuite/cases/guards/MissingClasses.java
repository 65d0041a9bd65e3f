// What does not resolve causes no false error, and the rest is still checked.
// judge: lock-leak
import com.acme.Base;
import com.acme.Gate;
import com.acme.Locks;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import javax.annotation.concurrent.GuardedBy;

public class MissingClasses {
    private final Gate gate = new Gate();
    private final Lock lock = new ReentrantLock();
    @GuardedBy("gate") private int passed;
    @GuardedBy("lock") private int count;
    @GuardedBy("this") private int total;
    @GuardedBy("Locks.GLOBAL") private int global;

    void pass() {
        gate.enter();
        try { passed++; } finally { gate.leave(); }
    }

    void countWithWrapper() {
        try (var held = Locks.hold(lock)) { count++; }
    }

    void countInCallback() { Locks.with(lock, () -> count++); }

    void countGlobally() { synchronized (Locks.GLOBAL) { global++; } }

    @lombok.Locked("lock")
    void countInGeneratedLock() { count++; }

    void stillChecked() {
        Locks.log("adding");
        total++; // error: unprotected-access
    }

    static class Derived extends Base {
        @GuardedBy("inheritedLock") int size;
        void grow() { synchronized (inheritedLock) { size++; } }
    }
}
