// A setting that may well be made before the worker starts is shown only by --all.
// judge: race
// flags: --all
public class WeakEvidence implements Runnable {
    private int period; // warning: race

    public void setPeriod(int period) {
        this.period = period;
    }

    public void start() {
        new Thread(this).start();
    }

    @Override
    public void run() {
        System.out.println(period);
    }
}
