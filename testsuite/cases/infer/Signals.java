// A value that is announced by a volatile flag or a latch is not reported. One that is written afterwards is.
// judge: race
import java.util.concurrent.CountDownLatch;

public class Signals {
    private final CountDownLatch done = new CountDownLatch(1);
    private volatile boolean ready;
    private int announced;
    private int counted;
    private int late; // warning: race

    void produce() {
        announced = 1;
        ready = true;
        counted = 2;
        done.countDown();
        late = 3;
    }

    void consume() throws InterruptedException {
        if (ready) {
            System.out.println(announced);
        }
        System.out.println(late);
        done.await();
        System.out.println(counted);
    }

    public static void main(String[] args) throws InterruptedException {
        Signals signals = new Signals();
        new Thread(signals::produce).start();
        signals.consume();
    }
}
