// Stale reads of concurrent maps and from critical sections, each beside its repair.
// judge: check-then-act
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

public class MapsAndSections {
    private final Map<String, AtomicLong> counters = new ConcurrentHashMap<>();
    private int balance;

    public AtomicLong getThenPut(String name) {
        AtomicLong counter = counters.get(name);
        if (counter == null) {
            counter = new AtomicLong();
            counters.put(name, counter); // warning: check-then-act
        }
        return counter;
    }

    public void otherKey(String from, String to) {
        if (counters.containsKey(from)) counters.put(to, new AtomicLong());
    }

    public void offerIgnored(String name) {
        AtomicLong counter = new AtomicLong();
        counters.putIfAbsent(name, counter); // warning: check-then-act
        counter.incrementAndGet();
    }

    public void offerThenGet(String name) {
        AtomicLong counter = new AtomicLong();
        counters.putIfAbsent(name, counter);
        counter = counters.get(name);
        counter.incrementAndGet();
    }

    public AtomicLong offerChecked(String name) {
        AtomicLong fresh = new AtomicLong();
        AtomicLong earlier = counters.putIfAbsent(name, fresh);
        return earlier == null ? fresh : earlier;
    }

    public synchronized int balance() { return balance; }

    public synchronized void setBalance(int amount) { balance = amount; }

    public void deposit(int amount) { setBalance(balance() + amount); } // warning: check-then-act

    public synchronized void depositLocked(int amount) { setBalance(balance() + amount); }

    public void checkBeforeTheLock(int amount) {
        if (balance() < amount) return;
        synchronized (this) { balance -= amount; } // warning: check-then-act
    }

    public void checkAgain(int amount) {
        if (balance() < amount) return;
        synchronized (this) {
            if (balance >= amount) balance -= amount;
        }
    }
}
