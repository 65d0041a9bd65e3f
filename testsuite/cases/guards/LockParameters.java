// Plain code names the lock of a class's or a method's ghost parameter in the types that it writes.
class Cell/*#<ghost l>*/ {
    int value /*# guarded_by l */;

    void reset() /*# requires l */ { value = 0; }
}

public class LockParameters {
    private final Object lock = new Object();
    private final Cell/*#<lock>*/ cell = new Cell/*#<lock>*/();

    static /*#<ghost m>*/ int peek(Cell/*#<m>*/ cell) /*# requires m */ { return cell.value; }

    int underTheLock() {
        synchronized (lock) {
            cell.value++;
            cell.reset();
            return peek(cell);
        }
    }

    synchronized int underAnother() {
        cell.value++; // error: unprotected-access
        cell.reset(); // error: missing-lock
        return peek(cell); // error: missing-lock
    }
}
