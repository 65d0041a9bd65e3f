package prfj.oracle.library;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;
import prfj.oracle.clocks.Actor;
import prfj.oracle.clocks.Schedule;
import prfj.oracle.clocks.Signal;

/** A task and its future. It runs after its submission and the stages that it depends on, and before its result. */
final class Stage implements Model {
    private static final List<String> WAITS = List.of("get", "join", "isDone", "resultNow", "exceptionNow");
    private static final List<String> COMPLETIONS = List.of("complete", "obtrude", "cancel");

    final Signal ready = new Signal();
    final Signal done = new Signal();

    Stage() {
        done.follow(ready);
    }

    /** The model of a future that no modelled call returned. Who completes a {@code FutureTask} is not seen. */
    static Model of(Object future) {
        return future instanceof CompletableFuture ? new Stage() : call -> {
            if (call.nameStartsWith(WAITS)) {
                call.actor.defer(call.actor::joinAll);
            }
        };
    }

    @Override
    public void observe(Call call) {
        if (call.nameStartsWith(WAITS)) {
            call.actor.defer(() -> call.actor.acquire(done));
        } else if (call.nameStartsWith(COMPLETIONS) && !call.name().startsWith("completed")) {
            call.actor.release(ready);
            launch(call);
        } else {
            dependent(call).launch(call);
        }
    }

    /** The call's functions are this stage's work, and the future that it returns is this stage's. */
    void launch(Call call) {
        call.surroundFunctions(this::enter, this::leave);
        call.onReturn(result -> {
            if (result instanceof Future) {
                call.actor.detector().shadow(result, Model.class, Model.class, () -> this);
            }
            call.actor.pauseUnder(Schedule.STARTED_FIRST);
        });
    }

    /** Acquires {@code done}, as each run of a periodic task comes after the one before. */
    void enter(Actor actor) {
        actor.acquire(done);
    }

    void leave(Actor actor, Object result) {
        if (result instanceof CompletionStage && Models.of(actor, result) instanceof Stage composed) {
            done.follow(composed.done);
        }
        actor.release(done);
    }

    private Stage dependent(Call call) {
        Stage next = new Stage();
        next.ready.follow(done);
        for (Object argument : call.arguments) {
            for (Object item : argument instanceof Future<?>[] futures ? futures : new Object[] {argument}) {
                Model model = item == null ? Model.INERT : Models.of(call.actor, item);
                if (model instanceof Stage other) {
                    next.ready.follow(other.done);
                } else if (model instanceof Pool pool) {
                    pool.adopt(next);
                }
            }
        }
        call.actor.release(next.ready);
        return next;
    }
}
