package prfj.oracle.rewrite;

import static prfj.oracle.rewrite.Snippet.OBJECT;

import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TryCatchBlockNode;
import org.objectweb.asm.tree.TypeInsnNode;
import prfj.oracle.rewrite.Hierarchy.Field;

/**
 * Adds hooks to one method.
 *
 * <p>A class's name, which the JVM interns, stands for the holder of its statics: the class itself may not be
 * accessible where one of them is used.
 */
final class MethodRewriter {
    private static final String INITIALIZER = "<clinit>";
    /** In the order of the opcodes from {@code IASTORE} on. */
    private static final Type[] ELEMENTS = {
        Type.INT_TYPE, Type.LONG_TYPE, Type.FLOAT_TYPE, Type.DOUBLE_TYPE, OBJECT, Type.BYTE_TYPE, Type.CHAR_TYPE,
        Type.SHORT_TYPE
    };

    private final ClassNode type;
    private final MethodNode method;
    private final Hierarchy hierarchy;
    /** The first local that the method does not use. */
    private final int spare;
    private int line;
    /** The objects whose constructors are yet to be called. In a constructor, {@code this} is the first. */
    private int unconstructed;
    private boolean beforeSuper;

    MethodRewriter(ClassNode type, MethodNode method, Hierarchy hierarchy) {
        this.type = type;
        this.method = method;
        this.hierarchy = hierarchy;
        this.spare = method.maxLocals;
        this.beforeSuper = method.name.equals("<init>");
    }

    void rewrite() {
        for (AbstractInsnNode instruction : method.instructions.toArray()) {
            Snippet before = new Snippet();
            Snippet after = new Snippet();
            surround(instruction, before, after);
            method.instructions.insertBefore(instruction, before.code);
            method.instructions.insert(instruction, after.code);
        }
        if (is(Opcodes.ACC_SYNCHRONIZED)) {
            watchMethodMonitor();
        }
        if (is(Opcodes.ACC_STATIC) || method.name.equals("<init>")) {
            method.instructions.insert(useClass(new Snippet(), type.name).code);
        }
    }

    private void surround(AbstractInsnNode instruction, Snippet before, Snippet after) {
        int opcode = instruction.getOpcode();
        if (instruction instanceof LineNumberNode number) {
            line = number.line;
        } else if (instruction instanceof FieldInsnNode use) {
            hierarchy.field(use.owner, use.name).ifPresent(field -> surroundField(use, field, before, after));
        } else if (instruction instanceof MethodInsnNode call) {
            surroundCall(call, before, after);
        } else if (instruction instanceof TypeInsnNode && opcode == Opcodes.NEW) {
            unconstructed++;
        } else if (opcode >= Opcodes.IALOAD && opcode <= Opcodes.SALOAD) {
            before.op(Opcodes.DUP2).push(site()).hook("readElement");
        } else if (opcode >= Opcodes.IASTORE && opcode <= Opcodes.SASTORE) {
            Type element = ELEMENTS[opcode - Opcodes.IASTORE];
            before.store(element, spare).op(Opcodes.DUP2).push(site()).hook("writeElement").load(element, spare);
        } else if (opcode == Opcodes.MONITORENTER) {
            before.hook("entering").op(Opcodes.DUP);
            after.hook("entered");
        } else if (opcode == Opcodes.MONITOREXIT) {
            before.op(Opcodes.DUP).hook("leaving");
        } else if (opcode >= Opcodes.IRETURN && opcode <= Opcodes.RETURN) {
            leave(before);
        }
    }

    private void surroundField(FieldInsnNode use, Field field, Snippet before, Snippet after) {
        Type value = Type.getType(use.desc);
        String name = field.declarer().replace('/', '.') + "." + use.name;
        switch (use.getOpcode()) {
            case Opcodes.GETFIELD -> {
                before.op(Opcodes.DUP).store(OBJECT, spare);
                read(after.load(OBJECT, spare), field, name);
            }
            case Opcodes.GETSTATIC -> read(useClass(after, field.declarer()).push(field.declarer()), field, name);
            case Opcodes.PUTFIELD -> {
                // Until then the JVM lets `this` go nowhere, so no other thread has it.
                if (!beforeSuper) {
                    write(before.store(value, spare).op(Opcodes.DUP), field, name).load(value, spare);
                }
            }
            default -> {
                // A read first, so that the class is initialized before the hooks run.
                before.add(new FieldInsnNode(Opcodes.GETSTATIC, use.owner, use.name, use.desc)).store(value, spare);
                write(useClass(before, field.declarer()).push(field.declarer()), field, name);
            }
        }
    }

    private Snippet read(Snippet code, Field field, String name) {
        return field.isVolatile() ? code.push(name).hook("acquire") : code.push(name).push(site()).hook("read");
    }

    private Snippet write(Snippet code, Field field, String name) {
        return field.isVolatile() ? code.push(name).hook("release") : code.push(name).push(site()).hook("write");
    }

    /** A use of a class comes after its initialization (JLS 12.4.2). */
    private Snippet useClass(Snippet code, String name) {
        hierarchy.initializers(name).forEach(initialized -> code.push(initialized).push(INITIALIZER).hook("acquire"));
        return code;
    }

    private void surroundCall(MethodInsnNode call, Snippet before, Snippet after) {
        if (call.name.equals("<init>")) {
            beforeSuper &= unconstructed > 0;
            unconstructed = Math.max(0, unconstructed - 1);
        } else if (hierarchy.isLibraryCall(call.owner, call.name, call.desc)) {
            new LibraryCall(call, spare).surround(site(), before, after);
        }
    }

    private void leave(Snippet code) {
        if (is(Opcodes.ACC_SYNCHRONIZED)) {
            code.hook("leavingMethod");
        } else if (method.name.equals(INITIALIZER)) {
            code.push(type.name).push(INITIALIZER).hook("release");
        }
    }

    /** The JVM releases a method's monitor when it throws, too. */
    private void watchMethodMonitor() {
        LabelNode start = new LabelNode();
        LabelNode handler = new LabelNode();
        Snippet entry = new Snippet();
        if (is(Opcodes.ACC_STATIC)) {
            entry.push(Type.getObjectType(type.name));
        } else {
            entry.load(OBJECT, 0);
        }
        method.instructions.insert(entry.hook("enteredMethod").add(start).code);
        FrameNode frame = new FrameNode(Opcodes.F_FULL, 0, new Object[0], 1, new Object[] {"java/lang/Throwable"});
        method.instructions.add(new Snippet().add(handler).add(frame).hook("leavingMethod").op(Opcodes.ATHROW).code);
        method.tryCatchBlocks.add(new TryCatchBlockNode(start, handler, handler, null));
    }

    private boolean is(int flag) {
        return (method.access & flag) != 0;
    }

    private String site() {
        return type.sourceFile + ":" + line;
    }
}
