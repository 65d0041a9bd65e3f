import java.util.concurrent.TimeUnit;

/** Shows that {@code StringBuffer.append(StringBuffer)} reads its argument's length and its bytes in two steps. */
public final class TornAppend {
    private static final String TEXT = "abcdefgh";
    private static final int ENOUGH = 20;
    private static final long SECONDS = 60;

    private TornAppend() {}

    public static void main(String[] args) throws InterruptedException {
        StringBuffer source = new StringBuffer();
        Thread writer = new Thread(() -> {
            while (!Thread.currentThread().isInterrupted()) {
                source.append(TEXT);
                source.setLength(0);
            }
        });
        writer.start();
        long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(SECONDS);
        long appends = 0;
        int wrong = 0;
        while (wrong < ENOUGH && System.nanoTime() < deadline) {
            appends++;
            wrong += isTorn(source) ? 1 : 0;
        }
        writer.interrupt();
        writer.join();
        System.out.println(wrong + " of " + appends + " appends gave what their argument never held");
        System.exit(wrong > 0 ? 0 : 1);
    }

    /** Between any two of the writer's calls, the source is empty or holds the text. */
    private static boolean isTorn(StringBuffer source) {
        try {
            String copy = new StringBuffer().append(source).toString();
            return !copy.isEmpty() && !copy.equals(TEXT);
        } catch (IndexOutOfBoundsException overrun) {
            return true;
        }
    }
}
