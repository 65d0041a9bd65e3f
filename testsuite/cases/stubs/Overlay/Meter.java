// Unannotated source is held to its overlay, and an assumption reaches only the lines that it names.
class Meter {
    private int total;
    private int resets;

    synchronized void add(int amount) { total += amount; }

    int peek() { // assumption: silenced
        resets++; // error: unprotected-access
        return total;
    }

    void copyTo(int[] target) {
        synchronized (this) { target[0] = total; }
    }

    void startFrom(int[] source) {
        source[0] = 0; // error: readonly-write
    }
}
