package com.google.common.util.concurrent;

import java.util.function.BooleanSupplier;

/** Only the shape that the built-in stub describes. */
public final class Monitor {
    public abstract static class Guard {
        protected Guard(Monitor monitor) {}
        public abstract boolean isSatisfied();
    }

    public native void enter();
    public native void enterWhen(Guard guard) throws InterruptedException;
    public native boolean enterIf(Guard guard);
    public native void waitFor(Guard guard) throws InterruptedException;
    public native Guard newGuard(BooleanSupplier isSatisfied);
    public native void leave();
}
