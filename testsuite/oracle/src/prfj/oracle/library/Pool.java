package prfj.oracle.library;

import java.util.Collection;
import java.util.concurrent.Callable;
import prfj.oracle.clocks.Signal;

/** An executor, or a builder of threads. Each task is a {@link Stage}. */
final class Pool implements Model {
    private final Signal finished = new Signal();

    @Override
    public void observe(Call call) {
        switch (call.name()) {
            case "execute", "submit", "schedule", "scheduleAtFixedRate", "scheduleWithFixedDelay", "start",
                    "startVirtualThread" -> submit(call).launch(call);
            case "invokeAll", "invokeAny" -> invoke(call);
            case "awaitTermination", "isTerminated", "close" -> call.onReturn(result -> {
                if (!Boolean.FALSE.equals(result)) {
                    call.actor.acquire(finished);
                }
            });
            default -> {}
        }
    }

    /** Waiting for this pool to end waits for the stage. */
    void adopt(Stage stage) {
        finished.follow(stage.done);
    }

    private Stage submit(Call call) {
        Stage stage = new Stage();
        adopt(stage);
        call.actor.release(stage.ready);
        return stage;
    }

    private void invoke(Call call) {
        if (call.arguments[0] instanceof Collection<?> tasks) {
            call.arguments[0] = tasks.stream().map(task -> {
                Stage stage = submit(call);
                call.onReturn(result -> call.actor.acquire(stage.done));
                return Call.surround(task, Callable.class, stage::enter, stage::leave);
            }).toList();
        }
    }
}
