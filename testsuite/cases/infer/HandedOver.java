// Safe: a parcel changes threads through a blocking queue, and a manifest comes back through a future.
// judge: race
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

public class HandedOver {
    static class Parcel {
        int grams;
        String label;
    }

    static class Manifest {
        final List<String> labels = new ArrayList<>();
        int grams;
    }

    private static Manifest load(BlockingQueue<Parcel> belt, int count) throws InterruptedException {
        Manifest manifest = new Manifest();
        for (int i = 0; i < count; i++) {
            Parcel parcel = belt.take();
            parcel.grams += 20;
            parcel.label += " wrapped";
            manifest.grams += parcel.grams;
            manifest.labels.add(parcel.label);
        }
        return manifest;
    }

    public static void main(String[] args) throws Exception {
        BlockingQueue<Parcel> belt = new ArrayBlockingQueue<>(2);
        ExecutorService dock = Executors.newSingleThreadExecutor();
        Future<Manifest> loaded = dock.submit(() -> load(belt, 3));
        for (int i = 1; i <= 3; i++) {
            Parcel parcel = new Parcel();
            parcel.grams = 100 * i;
            parcel.label = "parcel " + i;
            belt.put(parcel);
        }
        Manifest manifest = loaded.get();
        manifest.grams += 500;
        manifest.labels.add("pallet");
        System.out.println(manifest.labels + " " + manifest.grams);
        dock.shutdown();
    }
}
