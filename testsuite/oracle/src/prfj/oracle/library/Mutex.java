package prfj.oracle.library;

import prfj.oracle.clocks.Signal;

/** A {@code Lock}: locking acquires {@code taken}, and unlocking releases {@code given}. */
record Mutex(Signal taken, Signal given) implements Model {
    /** Readers come after writers, and writers after both. Nothing orders two readers. */
    static Model readWritePair() {
        Signal written = new Signal();
        Signal used = new Signal();
        used.follow(written);
        return call -> {
            switch (call.name()) {
                case "readLock" -> Models.assignToResult(call, new Mutex(written, used));
                case "writeLock" -> Models.assignToResult(call, new Mutex(used, written));
                default -> {}
            }
        };
    }

    /** {@code Object.wait} gives a monitor up, and has it again however it ends. */
    static void suspend(Call call, Signal monitor) {
        new Mutex(monitor, monitor).suspend(call);
    }

    @Override
    public void observe(Call call) {
        switch (call.name()) {
            case "lock", "lockInterruptibly", "tryLock" -> {
                call.actor.mayPause();
                call.onReturn(result -> {
                    if (!Boolean.FALSE.equals(result)) {
                        call.actor.acquire(taken);
                    }
                });
            }
            case "unlock" -> call.actor.release(given);
            case "newCondition" -> Models.assignToResult(call, this::observeCondition);
            default -> {}
        }
    }

    private void observeCondition(Call call) {
        if (call.name().startsWith("await")) {
            suspend(call);
        }
    }

    private void suspend(Call call) {
        call.actor.release(given);
        call.actor.defer(() -> call.actor.acquire(taken));
    }
}
