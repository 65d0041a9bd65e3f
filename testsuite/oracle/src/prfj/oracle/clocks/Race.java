package prfj.oracle.clocks;

/**
 * Two accesses, at least one a write, of which neither happens before the other (JLS 17.4.5).
 *
 * @param variable a field, as in {@code bank.Account.balance}, or the type of an array or library object
 * @param earlier as in {@code write at Account.java:12}
 * @param later likewise
 */
public record Race(String variable, String earlier, String later) {}
