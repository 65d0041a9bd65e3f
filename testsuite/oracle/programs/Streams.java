package streams;

// race: streams.Streams.sum
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

class Streams {
    static int before, sum;

    public static void main(String[] args) {
        int[] squares = new int[64];
        before++;
        IntStream.range(0, 64).parallel().map(i -> i * before).forEach(i -> squares[i] = i * i);
        before = IntStream.range(0, 64).map(i -> squares[i]).sum();

        AtomicInteger arrived = new AtomicInteger();
        IntStream.range(0, 2).parallel().forEach(i -> {
            // Each waits for the other, so two threads take part.
            arrived.incrementAndGet();
            while (arrived.get() < 2) Thread.yield();
            sum += i;
        });
    }
}
