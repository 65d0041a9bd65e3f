package prfj.oracle.clocks;

import java.util.Collection;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Supplier;

/**
 * All that is known of one run of one program. Its monitor guards that, and every clock.
 *
 * <p>It keeps each object that the program touches alive, which suits small programs only.
 */
public final class Detector {
    private static volatile Detector current;

    final Schedule schedule;
    final Random random;
    private final Map<Thread, Actor> actors = new IdentityHashMap<>();
    private final Map<Object, Map<Object, Object>> shadows = new IdentityHashMap<>();
    private final Map<String, Race> races = new TreeMap<>();

    private Detector(Schedule schedule, long seed) {
        this.schedule = schedule;
        this.random = new Random(seed);
    }

    /** Forgets the run before. */
    public static Detector begin(Schedule schedule, long seed) {
        Detector detector = new Detector(schedule, seed);
        current = detector;
        return detector;
    }

    static Detector current() {
        return current;
    }

    /** The first race on each variable, by name. */
    public synchronized List<Race> races() {
        return List.copyOf(races.values());
    }

    /** A volatile field of {@code holder}, or anything else of it that has a name and orders threads. */
    public Signal signal(Object holder, String name) {
        return shadow(holder, name, Signal.class, Signal::new);
    }

    public Signal monitor(Object object) {
        return signal(object, "<monitor>");
    }

    /** Released by {@code start}, and acquired by the thread's first action. */
    public Signal start(Thread thread) {
        return signal(thread, "<start>");
    }

    /** What is kept for {@code holder} under {@code key}; {@code initial} gives it the first time. */
    public synchronized <T> T shadow(Object holder, Object key, Class<T> type, Supplier<? extends T> initial) {
        Map<Object, Object> parts = shadows.computeIfAbsent(holder, unused -> new HashMap<>(4));
        return type.cast(parts.computeIfAbsent(key, unused -> initial.get()));
    }

    synchronized Actor enrol(Thread thread) {
        Actor actor = new Actor(this, actors.size());
        actors.put(thread, actor);
        actor.acquire(start(thread));
        return actor;
    }

    /** Null if the thread has done nothing. */
    Actor actor(Thread thread) {
        return actors.get(thread);
    }

    Collection<Actor> actors() {
        return actors.values();
    }

    void report(Race race) {
        races.putIfAbsent(race.variable(), race);
    }
}
