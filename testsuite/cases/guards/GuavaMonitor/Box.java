// Guava's Monitor is a lock, and its guards are evaluated under it.
// judge: lock-leak missing-lock override-mismatch
import com.google.common.util.concurrent.Monitor;

@interface GuardedBy { String value(); }

public class Box {
    private final Monitor monitor = new Monitor();
    private final Monitor other = new Monitor();
    @GuardedBy("monitor") private String value;

    private final Monitor.Guard isEmpty = monitor.newGuard(() -> value == null);
    private final Monitor.Guard isFull = new Monitor.Guard(monitor) {
        @Override public boolean isSatisfied() { return value != null; }
    };
    private final Monitor.Guard ofTheOther = other.newGuard(() -> value == null); // error: unprotected-access

    final class IsBlank extends Monitor.Guard {
        IsBlank() { super(monitor); }
        @GuardedBy("monitor") @Override public boolean isSatisfied() { return "".equals(value); }
    }

    String take() throws InterruptedException {
        monitor.enterWhen(isFull);
        try { return value; } finally { monitor.leave(); }
    }

    void offer(String next) {
        if (monitor.enterIf(isEmpty)) {
            try { value = next; } finally { monitor.leave(); }
        } else {
            value = null; // error: unprotected-access
        }
    }

    void waitsOutside() throws InterruptedException {
        monitor.waitFor(isFull); // warning: missing-lock
    }
}
