package prfj.oracle.library;

import java.util.Hashtable;
import java.util.Set;
import java.util.Vector;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.stream.BaseStream;
import prfj.oracle.clocks.Actor;
import prfj.oracle.clocks.Signal;

/** Finds the model of an object. */
final class Models {
    private static final Set<String> VIEWS =
            Set.of("iterator", "listIterator", "keySet", "values", "entrySet", "subList", "headMap", "tailMap");

    private Models() {}

    static Model of(Actor actor, Object object) {
        return actor.detector().shadow(object, Model.class, Model.class, () -> create(object));
    }

    static Model ofStatic(String owner) {
        return switch (owner) {
            case "java/util/concurrent/CompletableFuture" -> new Stage();
            case "java/lang/Thread" -> new Pool();
            default -> Model.INERT;
        };
    }

    /** Gives what the call returns this model, unless it has one. */
    static void assignToResult(Call call, Model model) {
        call.onReturn(result -> {
            if (result != null) {
                call.actor.detector().shadow(result, Model.class, Model.class, () -> model);
            }
        });
    }

    static void shareWithView(Call call, Model model) {
        if (VIEWS.contains(call.name())) {
            assignToResult(call, model);
        }
    }

    private static Model create(Object object) {
        Class<?> type = object.getClass();
        while (type.getClassLoader() != null) {
            type = type.getSuperclass();
        }
        // The program's own executors and locks are instrumented, and need no model.
        return type == Object.class ? Model.INERT : create(object, type);
    }

    private static Model create(Object object, Class<?> type) {
        if (object instanceof Thread thread) {
            return new Lifetime(thread);
        } else if (object instanceof Lock) {
            Signal signal = new Signal();
            return new Mutex(signal, signal);
        } else if (object instanceof ReadWriteLock) {
            return Mutex.readWritePair();
        } else if (object instanceof Executor || type.getName().startsWith("java.lang.ThreadBuilders")) {
            return new Pool();
        } else if (object instanceof Future) {
            return Stage.of(object);
        } else if (object instanceof BaseStream) {
            return new Pipeline();
        } else if (isThreadSafe(object, type)) {
            return new ThreadSafe();
        }
        return Unsynchronized.covers(type) ? new Unsynchronized(object) : Model.INERT;
    }

    private static boolean isThreadSafe(Object object, Class<?> type) {
        return type.getName().startsWith("java.util.concurrent.") && !type.isEnum()
                || type.getName().startsWith("java.util.Collections$Synchronized")
                || object instanceof Vector
                || object instanceof Hashtable
                || object instanceof StringBuffer;
    }
}
