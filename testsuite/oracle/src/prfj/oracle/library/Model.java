package prfj.oracle.library;

/** What calls on one object of the JDK mean for the order of threads, as the JDK's documentation promises it. */
interface Model {
    Model INERT = call -> {};

    /** Runs just before the call. */
    void observe(Call call);
}
