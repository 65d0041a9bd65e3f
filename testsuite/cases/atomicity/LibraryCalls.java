// One call on a concurrent object is atomic; bulk calls, unknown code and unprotected collections are not.
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Vector;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

public class LibraryCalls {
    private final Map<String, Integer> counts = new ConcurrentHashMap<>();
    private final List<String> guarded /*# guarded_by this */ = new ArrayList<>();
    private final Vector<String> legacy = new Vector<>();
    private final AtomicInteger total = new AtomicInteger();
    public final List<String> open = new ArrayList<>();

    /*# atomic */ void one(String key) { counts.put(key, 1); }

    /*# mover */ void oneAsMover(String key) { counts.put(key, 1); } // error: not-atomic

    /*# atomic */ void bulk() { counts.putAll(Map.of("a", 1)); } // error: not-atomic

    /*# atomic */ void quietFunction(String key) { counts.computeIfAbsent(key, String::length); }

    /*# atomic */ void busyFunction(String key) { // error: not-atomic
        counts.computeIfAbsent(key, unused -> total.incrementAndGet());
    }

    /*# atomic */ synchronized int underGuard(String name) {
        if (!guarded.contains(name)) guarded.add(name);
        int length = 0;
        for (String each : guarded) length += each.length();
        return length;
    }

    /*# atomic */ synchronized void notGuarded(String name) { open.add(name); } // error: not-atomic

    /*# atomic */ String lastLocked() {
        synchronized (legacy) { return legacy.get(legacy.size() - 1); }
    }

    /*# atomic */ String last() { return legacy.get(legacy.size() - 1); } // error: not-atomic

    /*# atomic */ void unknownCode(Runnable task) { task.run(); } // error: not-atomic

    /*# pure */ int getter() { return total.get(); }

    /*# pure */ int setter() { return total.getAndSet(0); } // error: impure
}
