package prfj.oracle.rewrite;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.ClassNode;

/** What the program's classes declare, read from their class files, as no class may be loaded while another is. */
final class Hierarchy {
    record Field(String declarer, int access) {
        boolean isVolatile() {
            return (access & Opcodes.ACC_VOLATILE) != 0;
        }
    }

    private record Members(
            String superclass, List<String> interfaces, Map<String, Integer> fields, Set<String> methods) {
        static Members of(ClassNode type) {
            Members members = new Members(type.superName, type.interfaces, new HashMap<>(), new HashSet<>());
            type.fields.forEach(field -> members.fields.put(field.name, field.access));
            type.methods.forEach(method -> members.methods.add(method.name + method.desc));
            return members;
        }
    }

    private final WeakReference<ClassLoader> loader;
    private final Map<String, Optional<Members>> classes = new HashMap<>();

    Hierarchy(ClassLoader loader) {
        this.loader = new WeakReference<>(loader);
    }

    synchronized void add(ClassNode type) {
        classes.put(type.name, Optional.of(Members.of(type)));
    }

    /** Resolves a field as JVMS 5.4.3.2 does. Empty for one of the JDK. */
    Optional<Field> field(String owner, String name) {
        return members(owner).flatMap(members -> {
            Optional<Field> found = Optional.ofNullable(members.fields.get(name)).map(flags -> new Field(owner, flags));
            for (String supertype : members.interfaces) {
                found = found.or(() -> field(supertype, name));
            }
            return found.or(() -> field(members.superclass, name));
        });
    }

    /** Whether a call may run code of the JDK that matters to the order of threads. */
    boolean isLibraryCall(String owner, String name, String descriptor) {
        if (name.equals("<init>") || owner.startsWith("[") || owner.startsWith("java/lang/invoke/")) {
            return false;
        }
        return !declares(owner, name + descriptor);
    }

    /** The class and its superclasses, as far as they have static initializers. */
    List<String> initializers(String name) {
        List<String> found = new ArrayList<>();
        members(name).ifPresent(members -> {
            found.addAll(initializers(members.superclass));
            if (members.methods.contains("<clinit>()V")) {
                found.add(name);
            }
        });
        return found;
    }

    private boolean declares(String owner, String method) {
        return members(owner)
                .filter(members -> members.methods.contains(method)
                        || declares(members.superclass, method)
                        || members.interfaces.stream().anyMatch(supertype -> declares(supertype, method)))
                .isPresent();
    }

    private synchronized Optional<Members> members(String name) {
        return name.startsWith("java/") ? Optional.empty() : classes.computeIfAbsent(name, this::read);
    }

    private Optional<Members> read(String name) {
        try (InputStream bytes = loader.get().getResourceAsStream(name + ".class")) {
            if (bytes == null) {
                return Optional.empty();
            }
            ClassNode type = new ClassNode();
            new ClassReader(bytes).accept(type, ClassReader.SKIP_CODE);
            return Optional.of(Members.of(type));
        } catch (IOException problem) {
            throw new UncheckedIOException(problem);
        }
    }
}
