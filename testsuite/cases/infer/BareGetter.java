// A class that locks, with no caller in sight: one getter and one query on a final set skip the lock.
// judge: race
import java.util.HashSet;
import java.util.Set;

public class BareGetter {
    private final int capacity;
    private final Set<String> borrowers = new HashSet<>(); // warning: race
    private int active; // warning: race
    private long granted;

    public BareGetter(int capacity) {
        this.capacity = capacity;
    }

    public synchronized boolean borrow(String who) {
        if (active == capacity || !borrowers.add(who)) {
            return false;
        }
        active++;
        granted++;
        return true;
    }

    public synchronized void giveBack(String who) {
        if (borrowers.remove(who)) {
            active--;
        }
    }

    public synchronized long granted() {
        return granted;
    }

    public int capacity() {
        return capacity;
    }

    public int active() {
        return active;
    }

    public boolean isBorrowing(String who) {
        return borrowers.contains(who);
    }
}
