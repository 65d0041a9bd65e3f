package prfj.oracle.clocks;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import prfj.oracle.clocks.Variable.Access;

/** One thread in one run. Only that thread calls these methods. */
public final class Actor {
    private static final ThreadLocal<Actor> CURRENT = new ThreadLocal<>();
    private static final long PAUSE_NANOS = 300_000;

    private final Detector detector;
    private final int id;
    private final VectorClock clock = new VectorClock();
    private final Deque<Object> methodMonitors = new ArrayDeque<>();
    private Runnable deferred;

    Actor(Detector detector, int id) {
        this.detector = detector;
        this.id = id;
        clock.tick(id);
    }

    public static Actor current() {
        Actor actor = CURRENT.get();
        // A thread of the JDK's common pool serves run after run. Any other that outlives its run stays in it.
        if (actor == null || actor.detector != Detector.current() && Thread.currentThread().isDaemon()) {
            actor = Detector.current().enrol(Thread.currentThread());
            CURRENT.set(actor);
            if (actor.id > 0) {
                actor.pauseUnder(Schedule.STARTER_FIRST);
            }
        }
        actor.settle();
        return actor;
    }

    public Detector detector() {
        return detector;
    }

    /** The monitors of the {@code synchronized} methods that the thread is in, innermost first. */
    public Deque<Object> methodMonitors() {
        return methodMonitors;
    }

    /** {@code part} is a field's full name; anything else stands for a part of an array or a library object. */
    public void access(Object holder, Object part, boolean writes, String site) {
        synchronized (detector) {
            Access access = new Access(id, clock.time(id), writes, site);
            Access rival = detector.shadow(holder, part, Variable.class, Variable::new).record(access, clock);
            if (rival != null) {
                String name = part instanceof String field ? field : holder.getClass().getTypeName();
                detector.report(new Race(name, rival.describe(), access.describe()));
            }
        }
    }

    public void acquire(Signal signal) {
        Set<Signal> reached = new HashSet<>();
        signal.collect(reached);
        synchronized (detector) {
            reached.forEach(source -> clock.join(source.clock));
        }
    }

    public void release(Signal signal) {
        synchronized (detector) {
            signal.clock.join(clock);
            clock.tick(id);
        }
    }

    /** The thread was seen to have ended. */
    public void join(Thread thread) {
        synchronized (detector) {
            Actor ended = detector.actor(thread);
            clock.join(ended == null ? detector.start(thread).clock : ended.clock);
        }
    }

    /** For a wait whose other side is unknown: all that has happened so far counts as before. */
    public void joinAll() {
        synchronized (detector) {
            for (Actor other : detector.actors()) {
                clock.join(other.clock);
                other.clock.tick(other.id);
            }
        }
    }

    /** Runs {@code acquisition} before the thread's next action, whether the call it is in returns or throws. */
    public void defer(Runnable acquisition) {
        deferred = acquisition;
    }

    public void settle() {
        Runnable acquisition = deferred;
        deferred = null;
        if (acquisition != null) {
            acquisition.run();
        }
    }

    public void pauseUnder(Schedule schedule) {
        if (detector.schedule == schedule) {
            LockSupport.parkNanos(PAUSE_NANOS);
        } else {
            mayPause();
        }
    }

    public void mayPause() {
        if (detector.schedule == Schedule.SHUFFLED && detector.random.nextInt(3) == 0) {
            LockSupport.parkNanos(PAUSE_NANOS);
        }
    }
}
