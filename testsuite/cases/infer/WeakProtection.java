// Protection that falls short: a write under a read lock, elements behind a volatile, a reassigned lock.
// judge: race
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.ReentrantReadWriteLock;

public class WeakProtection {
    private final ReentrantReadWriteLock lock = new ReentrantReadWriteLock();
    private final Map<String, Integer> prices = new HashMap<>();
    private long lookups; // warning: race
    private volatile int[] lookupsByLength = new int[8]; // warning: race
    private List<String> changes = new ArrayList<>(); // warning: race

    public int price(String item) {
        lookupsByLength[item.length() % 8]++;
        lock.readLock().lock();
        try {
            lookups++;
            return prices.getOrDefault(item, 0);
        } finally {
            lock.readLock().unlock();
        }
    }

    public void setPrice(String item, int price) {
        lock.writeLock().lock();
        try {
            prices.put(item, price);
            lookups = 0;
        } finally {
            lock.writeLock().unlock();
        }
        synchronized (changes) {
            changes.add(item);
        }
    }

    public void startNewDay() {
        lookupsByLength = new int[8];
        synchronized (changes) {
            changes = new ArrayList<>();
        }
    }

    public static void main(String[] args) {
        WeakProtection list = new WeakProtection();
        Runnable clerk = () -> {
            list.setPrice("tea", 3);
            System.out.println(list.price("tea"));
            list.startNewDay();
        };
        new Thread(clerk).start();
        new Thread(clerk).start();
    }
}
