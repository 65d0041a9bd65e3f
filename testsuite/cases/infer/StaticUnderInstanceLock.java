// An instance's lock does not guard a static field, but the class's does.
// judge: race
public class StaticUnderInstanceLock {
    private static int opened; // warning: race
    private static int closed;

    public synchronized void open() {
        opened++;
    }

    public void close() {
        synchronized (StaticUnderInstanceLock.class) {
            countClosed();
        }
    }

    static void countClosed() {
        closed++;
    }
}
