package prfj.oracle.library;

import prfj.oracle.clocks.Schedule;

/** A thread's start, and the ways to learn of its end (JLS 17.4.4). */
record Lifetime(Thread thread) implements Model {
    @Override
    public void observe(Call call) {
        switch (call.name()) {
            case "start" -> {
                call.actor.release(call.actor.detector().start(thread));
                call.onReturn(result -> call.actor.pauseUnder(Schedule.STARTED_FIRST));
            }
            case "join", "isAlive" -> call.onReturn(result -> {
                if (!thread.isAlive()) {
                    call.actor.join(thread);
                }
            });
            default -> {}
        }
    }
}
