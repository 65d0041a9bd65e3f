package prfj.oracle;

import java.lang.reflect.Array;
import prfj.oracle.clocks.Actor;
import prfj.oracle.library.Call;

/**
 * What instrumented code calls.
 *
 * <p>A release is noted before it happens and an acquisition after, so the clocks never miss an edge that the run had.
 * A null object or a bad index is passed over: the instruction itself is about to throw.
 */
public final class Hooks {
    private Hooks() {}

    public static void read(Object holder, String field, String site) {
        if (holder != null) {
            Actor.current().access(holder, field, false, site);
        }
    }

    public static void write(Object holder, String field, String site) {
        if (holder != null) {
            Actor.current().access(holder, field, true, site);
        }
    }

    public static void readElement(Object array, int index, String site) {
        if (array != null && index >= 0 && index < Array.getLength(array)) {
            Actor.current().access(array, index, false, site);
        }
    }

    public static void writeElement(Object array, int index, String site) {
        if (array != null && index >= 0 && index < Array.getLength(array)) {
            Actor.current().access(array, index, true, site);
        }
    }

    /** After a volatile read, or a use of a class that has an initializer. */
    public static void acquire(Object holder, String name) {
        Actor actor = Actor.current();
        actor.acquire(actor.detector().signal(holder, name));
    }

    /** Before a volatile write, or the end of a class's initializer. */
    public static void release(Object holder, String name) {
        if (holder != null) {
            Actor actor = Actor.current();
            actor.release(actor.detector().signal(holder, name));
        }
    }

    public static void entering() {
        Actor.current().mayPause();
    }

    public static void entered(Object monitor) {
        Actor actor = Actor.current();
        actor.acquire(actor.detector().monitor(monitor));
    }

    public static void leaving(Object monitor) {
        Actor actor = Actor.current();
        actor.release(actor.detector().monitor(monitor));
    }

    public static void enteredMethod(Object monitor) {
        entered(monitor);
        Actor.current().methodMonitors().push(monitor);
    }

    public static void leavingMethod() {
        leaving(Actor.current().methodMonitors().pop());
    }

    /** Before a call into the JDK, which then gets what is left in {@code arguments}. */
    public static Call calling(Object receiver, Object[] arguments, String method, String site) {
        return Call.begin(receiver, arguments, method, site);
    }

    public static void returned(Object result, Call call) {
        call.end(result);
    }
}
