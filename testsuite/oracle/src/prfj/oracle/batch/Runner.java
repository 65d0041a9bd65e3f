package prfj.oracle.batch;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.TimeUnit;

/** Runs one program at a time as {@code java} would: until its last thread that is not a daemon has ended. */
final class Runner {
    /** {@code thrown} has the exceptions that ended threads. */
    record Ending(List<Throwable> thrown, boolean timedOut) {}

    private static final class Threads extends ThreadGroup {
        final List<Throwable> thrown = new CopyOnWriteArrayList<>();

        Threads() {
            super("program");
        }

        @Override
        public void uncaughtException(Thread thread, Throwable exception) {
            thrown.add(exception);
        }

        Optional<Thread> anyUserThread() {
            Thread[] threads = new Thread[2 * activeCount() + 16];
            return Arrays.stream(threads, 0, enumerate(threads)).filter(thread -> !thread.isDaemon()).findAny();
        }
    }

    private Threads threads = new Threads();

    Ending run(ClassLoader loader, String mainClass, int limitMillis) throws InterruptedException {
        Threads group = threads;
        group.thrown.clear();
        new Thread(group, () -> callMain(loader, mainClass, group), "main").start();
        boolean ended = await(System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(limitMillis));
        Ending ending = new Ending(List.copyOf(group.thrown), !ended);
        if (!ended) {
            group.interrupt();
            threads = new Threads();
        }
        return ending;
    }

    private static void callMain(ClassLoader loader, String mainClass, Threads group) {
        try {
            Method main = loader.loadClass(mainClass).getMethod("main", String[].class);
            main.setAccessible(true);
            main.invoke(null, (Object) new String[0]);
        } catch (InvocationTargetException wrapper) {
            group.thrown.add(wrapper.getCause());
        } catch (ReflectiveOperationException missing) {
            group.thrown.add(missing);
        }
    }

    private boolean await(long deadline) throws InterruptedException {
        for (Optional<Thread> next = threads.anyUserThread(); next.isPresent(); next = threads.anyUserThread()) {
            TimeUnit.NANOSECONDS.timedJoin(next.get(), deadline - System.nanoTime());
            if (next.get().isAlive()) {
                return false;
            }
        }
        return ForkJoinPool.commonPool().awaitQuiescence(deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
    }
}
