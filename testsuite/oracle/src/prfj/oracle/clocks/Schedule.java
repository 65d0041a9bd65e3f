package prfj.oracle.clocks;

/** Where threads pause. A lock orders two accesses in one run and not in another, so one schedule is not enough. */
public enum Schedule {
    /** A new thread or task lets the one that started it go on. */
    STARTER_FIRST,
    /** A thread that starts another, or submits a task, lets that one run. */
    STARTED_FIRST,
    /** Threads pause at random, there and before they take a lock. */
    SHUFFLED
}
