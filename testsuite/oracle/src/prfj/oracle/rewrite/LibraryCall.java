package prfj.oracle.rewrite;

import static prfj.oracle.rewrite.Snippet.OBJECT;

import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.TypeInsnNode;

/** The code around a call into the JDK. References travel through an array, where a model may replace them. */
final class LibraryCall {
    private final MethodInsnNode call;
    private final Type[] parameters;
    private final int arraySlot;
    private final int callSlot;

    LibraryCall(MethodInsnNode call, int spare) {
        this.call = call;
        this.parameters = Type.getArgumentTypes(call.desc);
        this.arraySlot = spare;
        this.callSlot = spare + 1;
    }

    void surround(String site, Snippet before, Snippet after) {
        saveArguments(before);
        before.op(call.getOpcode() == Opcodes.INVOKESTATIC ? Opcodes.ACONST_NULL : Opcodes.DUP).load(OBJECT, arraySlot);
        before.push(call.owner + "." + call.name + call.desc).push(site).hook("calling").store(OBJECT, callSlot);
        restoreArguments(before);
        copyResult(after);
        after.load(OBJECT, callSlot).hook("returned");
    }

    private void saveArguments(Snippet code) {
        code.push(parameters.length).add(new TypeInsnNode(Opcodes.ANEWARRAY, OBJECT.getInternalName()));
        code.store(OBJECT, arraySlot);
        for (int index = parameters.length - 1; index >= 0; index--) {
            code.store(parameters[index], slot(index));
            if (isReference(parameters[index])) {
                code.load(OBJECT, arraySlot).push(index).load(OBJECT, slot(index)).op(Opcodes.AASTORE);
            }
        }
    }

    private void restoreArguments(Snippet code) {
        for (int index = 0; index < parameters.length; index++) {
            if (isReference(parameters[index])) {
                code.load(OBJECT, arraySlot).push(index).op(Opcodes.AALOAD);
                code.add(new TypeInsnNode(Opcodes.CHECKCAST, parameters[index].getInternalName()));
            } else {
                code.load(parameters[index], slot(index));
            }
        }
    }

    private void copyResult(Snippet code) {
        Type result = Type.getReturnType(call.desc);
        if (result.getSort() == Type.BOOLEAN) {
            String boxing = "(Z)Ljava/lang/Boolean;";
            code.op(Opcodes.DUP).add(new MethodInsnNode(Opcodes.INVOKESTATIC, "java/lang/Boolean", "valueOf", boxing));
        } else {
            code.op(isReference(result) ? Opcodes.DUP : Opcodes.ACONST_NULL);
        }
    }

    /** Each argument gets two slots, which a long or a double needs. */
    private int slot(int index) {
        return callSlot + 1 + 2 * index;
    }

    private static boolean isReference(Type type) {
        return type.getSort() == Type.OBJECT || type.getSort() == Type.ARRAY;
    }
}
