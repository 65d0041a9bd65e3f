// A class with no lock is judged by who calls it.
// judge: check-then-act
public class Traffic {
    private volatile long sent;
    private volatile long received;

    public void addSent(long bytes) { sent += bytes; }

    public void addReceived(long bytes) { received += bytes; } // warning: check-then-act
}
