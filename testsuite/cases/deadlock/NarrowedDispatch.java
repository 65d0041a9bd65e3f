// A call reaches only the overrides and lambdas that can flow to its receiver.
// judge: deadlock
import java.util.ArrayList;
import java.util.List;

public class NarrowedDispatch {
    interface Sink { void accept(int value); }

    static class Meter {
        private final Sink sink;

        Meter(Sink sink) { this.sink = sink; }
        synchronized void tick() { sink.accept(1); }
        synchronized int read() { return 0; }
    }

    static class Printer implements Sink {
        @Override public void accept(int value) { System.out.println(value); }
    }

    /** It would close a cycle, but no meter is given one. */
    static class Gauge implements Sink {
        Meter meter;

        @Override public synchronized void accept(int value) {}
        synchronized int show() { return meter.read(); }
    }

    static class Bus {
        private final List<Runnable> hooks = new ArrayList<>();

        synchronized void on(Runnable hook) { hooks.add(hook); }
        synchronized void fire() {
            for (Runnable hook : hooks) hook.run(); // blame: deadlock
        }
    }

    static class Panel {
        synchronized void repaint() {}
        synchronized void attach(Bus bus) { bus.on(this::repaint); }
    }

    /** Its parts call back only while it holds its own lock. */
    static class Whole {
        private final Part part = new Part(this);

        synchronized void update() { part.update(); }
        synchronized void changed() {}
    }

    static class Part {
        private final Whole whole;

        Part(Whole whole) { this.whole = whole; }
        synchronized void update() { whole.changed(); }
    }

    public static void main(String[] args) {
        Meter meter = new Meter(new Printer());
        Gauge gauge = new Gauge();
        gauge.meter = meter;
        new Thread(meter::tick).start();
        new Thread(gauge::show).start();
    }
}
