package prfj.oracle.rewrite;

import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.Collectors;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.VarInsnNode;
import prfj.oracle.Hooks;

/** A few instructions in a row. */
final class Snippet {
    static final Type OBJECT = Type.getType(Object.class);

    private static final String HOOKS = Type.getInternalName(Hooks.class);
    private static final Map<String, String> DESCRIPTORS = Arrays.stream(Hooks.class.getDeclaredMethods())
            .collect(Collectors.toMap(Method::getName, Type::getMethodDescriptor));

    final InsnList code = new InsnList();

    Snippet add(AbstractInsnNode instruction) {
        code.add(instruction);
        return this;
    }

    Snippet op(int opcode) {
        return add(new InsnNode(opcode));
    }

    Snippet push(Object constant) {
        return add(new LdcInsnNode(constant));
    }

    Snippet load(Type type, int slot) {
        return add(new VarInsnNode(type.getOpcode(Opcodes.ILOAD), slot));
    }

    Snippet store(Type type, int slot) {
        return add(new VarInsnNode(type.getOpcode(Opcodes.ISTORE), slot));
    }

    Snippet hook(String name) {
        return add(new MethodInsnNode(Opcodes.INVOKESTATIC, HOOKS, name, DESCRIPTORS.get(name), false));
    }
}
