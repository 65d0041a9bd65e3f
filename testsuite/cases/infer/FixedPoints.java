// What is declared is left to the checker, and a declared benign race is no warning.
// judge: race
public class FixedPoints {
    private int hits /*# guarded_by this */;
    /*# unstable */ private int hint;
    private int misses; // warning: race

    public synchronized void record() {
        count();
        hint++;
    }

    void count() /*# requires (this) */ {
        hits++;
        misses++;
    }

    public int guess() {
        return hint + misses;
    }
}
