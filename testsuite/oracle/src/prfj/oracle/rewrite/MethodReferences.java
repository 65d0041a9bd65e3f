package prfj.oracle.rewrite;

import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.MethodNode;

/** Turns a reference such as {@code Thread::start} into a method of the program, so that its call gets hooks. */
final class MethodReferences {
    private static final int TARGET = 1;

    private MethodReferences() {}

    static void spellOut(ClassNode type, Hierarchy hierarchy) {
        for (MethodNode method : List.copyOf(type.methods)) {
            for (AbstractInsnNode instruction : method.instructions) {
                if (instruction instanceof InvokeDynamicInsnNode site
                        && site.bsm.getName().equals("metafactory")
                        && site.bsmArgs[TARGET] instanceof Handle target
                        && (target.getTag() == Opcodes.H_INVOKEVIRTUAL || target.getTag() == Opcodes.H_INVOKEINTERFACE)
                        && hierarchy.isLibraryCall(target.getOwner(), target.getName(), target.getDesc())) {
                    MethodNode bridge = bridge("reference$" + type.methods.size(), site, target);
                    type.methods.add(bridge);
                    boolean inInterface = (type.access & Opcodes.ACC_INTERFACE) != 0;
                    site.bsmArgs[TARGET] =
                            new Handle(Opcodes.H_INVOKESTATIC, type.name, bridge.name, bridge.desc, inInterface);
                }
            }
        }
    }

    private static MethodNode bridge(String name, InvokeDynamicInsnNode site, Handle target) {
        Type[] captured = Type.getArgumentTypes(site.desc);
        List<Type> parameters = new ArrayList<>(List.of(Type.getArgumentTypes(target.getDesc())));
        parameters.add(0, captured.length > 0 ? captured[0] : Type.getObjectType(target.getOwner()));
        Type result = Type.getReturnType(target.getDesc());
        int access = Opcodes.ACC_PRIVATE | Opcodes.ACC_STATIC | Opcodes.ACC_SYNTHETIC;
        String descriptor = Type.getMethodDescriptor(result, parameters.toArray(Type[]::new));
        MethodNode bridge = new MethodNode(access, name, descriptor, null, null);
        for (Type parameter : parameters) {
            bridge.visitVarInsn(parameter.getOpcode(Opcodes.ILOAD), bridge.maxLocals);
            bridge.maxLocals += parameter.getSize();
        }
        int opcode = target.isInterface() ? Opcodes.INVOKEINTERFACE : Opcodes.INVOKEVIRTUAL;
        bridge.visitMethodInsn(opcode, target.getOwner(), target.getName(), target.getDesc(), target.isInterface());
        bridge.visitInsn(result.getOpcode(Opcodes.IRETURN));
        return bridge;
    }
}
