// A setting that may well be made before the worker starts is not shown by default.
// judge: race
public class WeakEvidenceIsHidden implements Runnable {
    private int period;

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
