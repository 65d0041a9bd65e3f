package prfj.oracle.library;

import java.util.List;
import prfj.oracle.clocks.Actor;
import prfj.oracle.clocks.Signal;

/** A queue, concurrent collection, atomic variable, latch or the like: a change comes before all later calls. */
final class ThreadSafe implements Model {
    private static final List<String> QUERIES = List.of("peek", "contains", "size", "isEmpty", "hasNext", "next");

    private final Signal changed = new Signal();

    @Override
    public void observe(Call call) {
        call.actor.mayPause();
        if (!call.name().equals("get") && !call.nameStartsWith(QUERIES)) {
            call.actor.release(changed);
        }
        call.surroundFunctions(this::catchUp, (actor, result) -> actor.release(changed));
        call.onReturn(result -> catchUp(call.actor));
        Models.shareWithView(call, this);
    }

    private void catchUp(Actor actor) {
        actor.acquire(changed);
    }
}
