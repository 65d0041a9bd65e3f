// Double-checked locking on fields that are not volatile: nested, and with an early return through a call.
// judge: race
public class BrokenDoubleCheck {
    static final class Endpoint {
        final int port;

        Endpoint(int port) {
            this.port = port;
        }
    }

    private Endpoint primary; // warning: race
    private Endpoint fallback; // warning: race
    private int created;

    public Endpoint primary() {
        if (primary == null) {
            synchronized (this) {
                if (primary == null) {
                    primary = open();
                }
            }
        }
        return primary;
    }

    public Endpoint fallback() {
        if (hasFallback()) {
            return fallback;
        }
        synchronized (this) {
            if (!hasFallback()) {
                fallback = open();
            }
            return fallback;
        }
    }

    private boolean hasFallback() {
        return fallback != null;
    }

    private Endpoint open() {
        created++;
        return new Endpoint(7000 + created);
    }

    public static void main(String[] args) {
        BrokenDoubleCheck client = new BrokenDoubleCheck();
        Runnable user = () -> System.out.println(client.primary().port + client.fallback().port);
        new Thread(user).start();
        new Thread(user).start();
    }
}
