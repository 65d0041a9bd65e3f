// A class that shows no intent is its client's to protect, until it starts a thread of its own.
// judge: race
public class NoIntent {
    private int lines;
    private boolean stopped; // warning: race

    public void addLine() {
        lines++;
    }

    public void watch() {
        new Thread(() -> {
            while (!stopped) {
                Thread.onSpinWait();
            }
        }).start();
    }

    public void stop() {
        stopped = true;
    }
}
