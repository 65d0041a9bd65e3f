package stages;

// race: stages.Stages.ofSiblings
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

class Stages {
    static int chained, left, right, composed, completed, ofSiblings;

    public static void main(String[] args) {
        CompletableFuture.supplyAsync(() -> chained++).thenApplyAsync(n -> chained++).thenRun(() -> chained++).join();
        chained++;

        CompletableFuture<Integer> first = CompletableFuture.supplyAsync(() -> left++);
        CompletableFuture<Integer> second = CompletableFuture.supplyAsync(() -> right++);
        CompletableFuture.allOf(first.thenCombineAsync(second, (a, b) -> left++ + right++)).join();
        left++;

        first.thenCompose(n -> CompletableFuture.supplyAsync(() -> composed++)).join();
        composed++;

        CompletableFuture<String> promise = new CompletableFuture<>();
        new Thread(() -> { completed++; promise.complete("done"); }).start();
        promise.join();
        completed++;

        Executor threadEach = task -> new Thread(task).start();
        first.thenRunAsync(() -> ofSiblings++, threadEach);
        first.thenRunAsync(() -> ofSiblings++, threadEach);
    }
}
