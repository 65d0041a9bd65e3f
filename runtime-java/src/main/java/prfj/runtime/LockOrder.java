package prfj.runtime;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The lock order of a running program. Modules that are compiled apart can each keep their own {@code lock_before}
 * declarations and still contradict one another; if each states its edges here, the contradiction shows when they meet.
 */
public final class LockOrder {
    /** By name, so that no class is kept from being unloaded. */
    private static final Map<String, Set<String>> LATER = new HashMap<>();

    private LockOrder() {}

    /**
     * Records that the locks of one class are taken before those of another. Call it from a static initializer.
     *
     * @param first the class whose locks are taken first
     * @param second the class whose locks are taken under those
     * @throws IllegalStateException if the edges so far put {@code second} before {@code first}; nothing is recorded
     */
    public static synchronized void checkEdge(Class<?> first, Class<?> second) {
        List<String> back = chain(second.getName(), first.getName());
        if (!back.isEmpty()) {
            throw new IllegalStateException(
                    "the lock order has a cycle: " + first.getName() + " before " + String.join(" before ", back));
        }
        LATER.computeIfAbsent(first.getName(), name -> new LinkedHashSet<>()).add(second.getName());
    }

    /** The shortest way along the edges, with both ends; empty if there is none. */
    private static List<String> chain(String start, String end) {
        Map<String, String> reachedFrom = new HashMap<>();
        reachedFrom.put(start, null);
        Deque<String> pending = new ArrayDeque<>(Collections.singleton(start));
        while (!pending.isEmpty() && !reachedFrom.containsKey(end)) {
            String name = pending.remove();
            for (String later : LATER.getOrDefault(name, Collections.emptySet())) {
                if (!reachedFrom.containsKey(later)) {
                    reachedFrom.put(later, name);
                    pending.add(later);
                }
            }
        }
        List<String> chain = new ArrayList<>();
        for (String name = end; reachedFrom.containsKey(name); name = reachedFrom.get(name)) {
            chain.add(0, name);
        }
        return chain;
    }
}
