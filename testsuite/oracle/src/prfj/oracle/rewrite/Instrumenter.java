package prfj.oracle.rewrite;

import java.lang.instrument.ClassFileTransformer;
import java.security.ProtectionDomain;
import java.util.Collections;
import java.util.Map;
import java.util.WeakHashMap;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

/** Adds hooks to every class but those of the JDK and the oracle. */
public final class Instrumenter implements ClassFileTransformer {
    private static final int FAILURE = 70;

    private final Map<ClassLoader, Hierarchy> hierarchies = Collections.synchronizedMap(new WeakHashMap<>());

    @Override
    public byte[] transform(
            Module module, ClassLoader loader, String name, Class<?> old, ProtectionDomain domain, byte[] bytes) {
        if (module.isNamed() || loader == null || name == null || isExempt(name)) {
            return null;
        }
        try {
            return instrument(bytes, hierarchies.computeIfAbsent(loader, Hierarchy::new));
        } catch (RuntimeException | LinkageError problem) {
            // The JVM would swallow this and load the class as it is, whose races would then go unseen.
            System.err.println("the oracle cannot instrument " + name + ": " + problem);
            Runtime.getRuntime().halt(FAILURE);
            throw problem;
        }
    }

    private static boolean isExempt(String name) {
        return name.startsWith("prfj/oracle/") || name.startsWith("org/objectweb/asm/") || name.startsWith("jdk/");
    }

    private static byte[] instrument(byte[] bytes, Hierarchy hierarchy) {
        ClassNode type = new ClassNode();
        new ClassReader(bytes).accept(type, 0);
        hierarchy.add(type);
        MethodReferences.spellOut(type, hierarchy);
        for (MethodNode method : type.methods) {
            if (method.instructions.size() > 0) {
                new MethodRewriter(type, method, hierarchy).rewrite();
            }
        }
        // The added code has no branches, so the frames that javac wrote stay right.
        ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
        type.accept(writer);
        return writer.toByteArray();
    }
}
