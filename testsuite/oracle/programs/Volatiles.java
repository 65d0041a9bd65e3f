package volatiles;

// race: volatiles.Volatiles.afterFlag
// race: volatiles.Volatiles.assignedLate
import java.util.concurrent.atomic.AtomicBoolean;

class Volatiles {
    static volatile Volatiles published;
    static int beforeAtomic;
    volatile long stamp;
    int beforeFlag, afterFlag;
    final int assignedLate;

    Volatiles() {
        published = this;
        assignedLate = 1;
    }

    public static void main(String[] args) {
        new Thread(Volatiles::new).start();
        while (published == null) Thread.yield();
        Volatiles shared = published;
        System.out.println(shared.assignedLate);

        new Thread(() -> { shared.beforeFlag++; shared.stamp = 1; shared.afterFlag++; }).start();
        while (shared.stamp == 0) Thread.yield();
        shared.beforeFlag++;
        shared.afterFlag++;

        AtomicBoolean done = new AtomicBoolean();
        new Thread(() -> { beforeAtomic++; done.set(true); }).start();
        while (!done.get()) Thread.yield();
        beforeAtomic++;
    }
}
