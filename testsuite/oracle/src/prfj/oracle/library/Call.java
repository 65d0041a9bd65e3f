package prfj.oracle.library;

import java.lang.invoke.MethodType;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import prfj.oracle.clocks.Actor;

/** A call from the program into the JDK, whose own code is not instrumented. */
public final class Call {
    private record Method(String owner, String name, List<Class<?>> parameters) {
        static Method parse(String text) {
            int dot = text.indexOf('.');
            int parenthesis = text.indexOf('(');
            MethodType type = MethodType.fromMethodDescriptorString(text.substring(parenthesis), null);
            return new Method(text.substring(0, dot), text.substring(dot + 1, parenthesis), type.parameterList());
        }
    }

    private static final Map<String, Method> METHODS = new ConcurrentHashMap<>();

    final Actor actor = Actor.current();
    /** Null in the place of a primitive. */
    final Object[] arguments;
    final String site;
    private final Method method;
    private Consumer<Object> onReturn = result -> {};

    private Call(Object[] arguments, Method method, String site) {
        this.arguments = arguments;
        this.method = method;
        this.site = site;
    }

    /** {@code method} is written as in {@code java/util/List.get(I)Ljava/lang/Object;}. */
    public static Call begin(Object receiver, Object[] arguments, String method, String site) {
        Call call = new Call(arguments, METHODS.computeIfAbsent(method, Method::parse), site);
        Unsynchronized.readArguments(call);
        if (receiver == null) {
            Models.ofStatic(call.method.owner).observe(call);
        } else if (call.name().equals("wait")) {
            Mutex.suspend(call, call.actor.detector().monitor(receiver));
        } else {
            Models.of(call.actor, receiver).observe(call);
        }
        return call;
    }

    /** The result is null if it is neither a reference nor a boolean. */
    public void end(Object result) {
        actor.settle();
        onReturn.accept(result);
    }

    String name() {
        return method.name;
    }

    boolean nameStartsWith(List<String> prefixes) {
        return prefixes.stream().anyMatch(method.name::startsWith);
    }

    Class<?> parameter(int index) {
        return method.parameters.get(index);
    }

    void onReturn(Consumer<Object> action) {
        onReturn = onReturn.andThen(action);
    }

    /** Whichever thread runs a function among the arguments does {@code before} and {@code after} around it. */
    void surroundFunctions(Consumer<Actor> before, BiConsumer<Actor, Object> after) {
        for (int index = 0; index < arguments.length; index++) {
            if (arguments[index] != null && parameter(index).isAnnotationPresent(FunctionalInterface.class)) {
                arguments[index] = surround(arguments[index], parameter(index), before, after);
            }
        }
    }

    static Object surround(Object function, Class<?> type, Consumer<Actor> before, BiConsumer<Actor, Object> after) {
        InvocationHandler handler = (proxy, method, arguments) -> {
            before.accept(Actor.current());
            Object result = null;
            try {
                result = method.invoke(function, arguments);
                return result;
            } catch (InvocationTargetException thrown) {
                throw thrown.getCause();
            } finally {
                after.accept(Actor.current(), result);
            }
        };
        return Proxy.newProxyInstance(Call.class.getClassLoader(), new Class<?>[] {type}, handler);
    }
}
