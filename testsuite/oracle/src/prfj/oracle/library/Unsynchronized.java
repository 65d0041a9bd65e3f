package prfj.oracle.library;

import java.text.SimpleDateFormat;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** A collection or builder that is not thread-safe. It counts, with its views, as one variable. */
record Unsynchronized(Object object) implements Model {
    private static final Set<Class<?>> CLASSES = Set.of(
            ArrayDeque.class, ArrayList.class, HashMap.class, HashSet.class, LinkedHashMap.class, LinkedHashSet.class,
            LinkedList.class, PriorityQueue.class, SimpleDateFormat.class, StringBuilder.class, TreeMap.class,
            TreeSet.class);
    private static final List<String> WRITES = List.of(
            "add", "append", "clear", "compute", "delete", "format", "insert", "merge", "offer", "parse", "poll", "pop",
            "push", "put", "remove", "replace", "retain", "set", "sort");
    private static final List<String> PRINTS = List.of("append", "print");

    static boolean covers(Class<?> type) {
        return CLASSES.contains(type);
    }

    /** An argument is read if it is printed, or taken as a collection. As an element it is only stored. */
    static void readArguments(Call call) {
        for (int index = 0; index < call.arguments.length; index++) {
            Object argument = call.arguments[index];
            Class<?> parameter = call.parameter(index);
            boolean read = parameter == Collection.class || parameter == Map.class || call.nameStartsWith(PRINTS);
            if (read && argument != null && Models.of(call.actor, argument) instanceof Unsynchronized model) {
                model.access(call, false);
            }
        }
    }

    @Override
    public void observe(Call call) {
        // Neither looks at the contents; javac calls getClass to test for null.
        if (!call.name().equals("getClass") && !call.name().startsWith("notify")) {
            access(call, call.nameStartsWith(WRITES));
            Models.shareWithView(call, this);
        }
    }

    private void access(Call call, boolean writes) {
        call.actor.access(object, Unsynchronized.class, writes, call.site);
    }
}
