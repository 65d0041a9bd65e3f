// Fields and variables that hold a half of a read-write lock, or a condition, stand for their lock.
// judge: lock-leak missing-lock guard-escape
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;

@interface GuardedBy { String value(); }

public class HalvesAndConditions {
    private final ReentrantReadWriteLock routesLock = new ReentrantReadWriteLock();
    private final Lock read = routesLock.readLock();
    private final Lock write = routesLock.writeLock();
    @GuardedBy("routesLock") private final Map<String, String> routes = new HashMap<>();
    @GuardedBy("routesLock") private final Map<String, String> hits = new ConcurrentHashMap<>();

    String find(String key) {
        read.lock();
        try {
            hits.put(key, key);
            return routes.containsKey(key) ? routes.get(key) : first();
        } finally {
            read.unlock();
        }
    }

    void put(String key) {
        Lock half = routesLock.writeLock();
        half.lock();
        try { routes.put(key, first()); } finally { half.unlock(); }
    }

    void putAsReader(String key) {
        read.lock();
        try {
            routes.put(key, key); // error: unprotected-access
            routes.keySet().remove(key); // error: unprotected-access
            clear(); // error: missing-lock
        } finally {
            read.unlock();
        }
    }

    String downgrade(String key) {
        write.lock();
        try {
            clear();
            read.lock();
        } finally {
            write.unlock();
        }
        try { return routes.get(key); } finally { read.unlock(); }
    }

    @GuardedBy("routesLock") String first() { return routes.keySet().iterator().next(); }
    @GuardedBy("routesLock") void clear() { routes.clear(); }

    static class OnlyHalves {
        private final Lock read;
        private final Lock write;
        @GuardedBy("write") private int size;

        OnlyHalves() {
            ReadWriteLock whole = new ReentrantReadWriteLock();
            read = whole.readLock();
            write = whole.writeLock();
        }

        int size() {
            read.lock();
            try { return size; } finally { read.unlock(); }
        }

        void growAsReader() {
            read.lock();
            try { size++; } finally { read.unlock(); } // error: unprotected-access
        }
    }

    static class TwoLocks {
        private final Lock putLock;
        private final Lock takeLock = new ReentrantLock();
        private final Condition hasRoom;

        TwoLocks(Lock putLock) {
            this.putLock = putLock;
            this.hasRoom = putLock.newCondition();
        }

        void signalRoom() {
            putLock.lock();
            try { hasRoom.signal(); } finally { putLock.unlock(); }
        }

        void signalUnderOtherLock() {
            takeLock.lock();
            try { hasRoom.signal(); } finally { takeLock.unlock(); } // warning: missing-lock
        }

        void waitWithoutMonitor() throws InterruptedException {
            wait(); // warning: missing-lock
        }
    }
}
