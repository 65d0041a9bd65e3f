// Guards, clauses over several lines, ghost modifiers and ghost statements.
public class Meter {
    private final Object lock = new Object();
    private long total = 0;
    private int reads;

    private void add(long amount)

    {
        total += amount;
    }

    void count() {
        synchronized (lock) { add(1); }
    }

    long trusted() {

        reads++;
        return total;
    }
}
