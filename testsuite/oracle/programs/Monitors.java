package monitors;

// race: monitors.Monitors.underTwoLocks
class Monitors {
    static int inStatic, underTwoLocks;
    int inBlock, inMethod, beforeThrow;

    static synchronized void countStatic() { inStatic++; }
    synchronized long count() { return inMethod++; }
    synchronized void fail() { beforeThrow++; throw new IllegalStateException(); }

    public static void main(String[] args) {
        Monitors block = new Monitors(), method = new Monitors(), failing = new Monitors();
        for (int i = 0; i < 2; i++) {
            new Thread(() -> { synchronized (block) { block.inBlock++; } }).start();
            new Thread(method::count).start();
            new Thread(Monitors::countStatic).start();
            new Thread(() -> { synchronized (new Object()) { underTwoLocks++; } }).start();
            new Thread(() -> { try { failing.fail(); } catch (IllegalStateException expected) { } }).start();
        }
        synchronized (method) { method.inMethod++; }
        synchronized (Monitors.class) { inStatic++; }
    }
}
