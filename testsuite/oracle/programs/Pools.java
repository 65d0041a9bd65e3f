package pools;

// race: pools.Pools.afterSubmit
// race: pools.Pools.ofTwoTasks
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;

class Pools {
    static int awaited, afterSubmit, ofTwoTasks, failed, invoked, ofFutureTask, terminated;

    public static void main(String[] args) throws Exception {
        ExecutorService pool = Executors.newFixedThreadPool(8);
        pool.execute(() -> ofTwoTasks++);
        pool.execute(() -> ofTwoTasks++);

        awaited++;
        Future<Integer> future = pool.submit(() -> awaited++ + afterSubmit);
        afterSubmit++;
        future.get();
        awaited++;

        try {
            pool.submit(() -> failed++ / (failed - 1)).get();
        } catch (ExecutionException expected) {
            failed++;
        }

        invoked++;
        pool.invokeAll(List.<Callable<Integer>>of(() -> invoked++));
        invoked++;

        pool.execute(() -> terminated++);
        pool.shutdown();
        pool.awaitTermination(1, TimeUnit.MINUTES);
        terminated++;

        FutureTask<Integer> task = new FutureTask<>(() -> ofFutureTask++);
        new Thread(task).start();
        task.get();
        ofFutureTask++;
    }
}
