// flags: --all
public class DoubtfulOnRequest {
    public static class Digest {
        private volatile long sum;

        public void add(long part) { sum += part; } // warning: check-then-act
    }

    private final Digest digest = new Digest();

    public synchronized void append(long entry) { digest.add(entry); }
}
