package prfj.oracle.library;

import java.util.List;
import java.util.stream.BaseStream;
import prfj.oracle.clocks.Schedule;
import prfj.oracle.clocks.Signal;

/** A stream. Its functions run after the terminal operation begins and before it returns, in no order. */
final class Pipeline implements Model {
    /** These pass the results of one function on to another, or run theirs one at a time. */
    private static final List<String> ORDERED = List.of("collect", "reduce", "forEachOrdered");

    private final Signal begun = new Signal();
    private final Signal done = new Signal();

    @Override
    public void observe(Call call) {
        boolean ordered = call.nameStartsWith(ORDERED);
        call.actor.release(begun);
        call.surroundFunctions(
                actor -> {
                    actor.acquire(begun);
                    // The caller would otherwise do a small stream's work before any other thread woke.
                    actor.pauseUnder(Schedule.STARTED_FIRST);
                    if (ordered) {
                        actor.acquire(done);
                    }
                },
                (actor, result) -> actor.release(done));
        call.onReturn(result -> {
            if (result instanceof BaseStream) {
                call.actor.detector().shadow(result, Model.class, Model.class, () -> this);
            }
            call.actor.acquire(done);
        });
    }
}
