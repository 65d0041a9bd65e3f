import java.util.concurrent.Executor;

public class Link {
    private final Traffic traffic = new Traffic();

    public void send(byte[] data) { traffic.addSent(data.length); }

    public void receive(Executor pool, int length) { pool.execute(() -> read(length)); }

    private void read(int length) { count(length); }

    private void count(int length) { traffic.addReceived(length); }
}
