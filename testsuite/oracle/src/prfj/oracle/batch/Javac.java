package prfj.oracle.batch;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import javax.tools.Diagnostic;
import javax.tools.DiagnosticListener;
import javax.tools.FileObject;
import javax.tools.ForwardingJavaFileManager;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileManager;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;
import javax.tools.StandardJavaFileManager;
import javax.tools.StandardLocation;
import javax.tools.ToolProvider;

/** The JDK's compiler, from memory to memory. */
final class Javac {
    /** Class files by binary name, and the first error in each folder. */
    record Result(Map<String, byte[]> classes, Map<String, String> errors) {}

    /** Concatenation is compiled to calls, which get hooks and are cheaper to link. */
    private static final List<String> OPTIONS =
            List.of("-proc:none", "-nowarn", "-Xmaxerrs", "100000", "-XDstringConcat=inline");

    private final JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
    private final StandardJavaFileManager platform =
            compiler.getStandardFileManager(null, null, StandardCharsets.UTF_8);

    static String folder(String path) {
        return path.substring(0, path.lastIndexOf('/') + 1);
    }

    Result compile(Map<String, String> files) throws IOException {
        Result result = new Result(new HashMap<>(), new TreeMap<>());
        DiagnosticListener<JavaFileObject> listener = diagnostic -> {
            if (diagnostic.getKind() == Diagnostic.Kind.ERROR) {
                String path = diagnostic.getSource().getName().substring(1);
                String message = path + ":" + diagnostic.getLineNumber() + ": " + diagnostic.getMessage(Locale.ROOT);
                result.errors.putIfAbsent(folder(path), message);
            }
        };
        List<JavaFileObject> units =
                files.entrySet().stream().map(file -> source(file.getKey(), file.getValue())).toList();
        platform.setLocation(StandardLocation.CLASS_PATH, List.of());
        if (!units.isEmpty()
                && !compiler.getTask(null, writingTo(result.classes), listener, OPTIONS, null, units).call()
                && result.errors.isEmpty()) {
            throw new IllegalStateException("javac failed with no error message");
        }
        return result;
    }

    private static JavaFileObject source(String path, String text) {
        return new SimpleJavaFileObject(URI.create("memory:/" + path), JavaFileObject.Kind.SOURCE) {
            @Override
            public CharSequence getCharContent(boolean ignoreEncodingErrors) {
                return text;
            }
        };
    }

    private JavaFileManager writingTo(Map<String, byte[]> classes) {
        return new ForwardingJavaFileManager<JavaFileManager>(platform) {
            @Override
            public JavaFileObject getJavaFileForOutput(
                    Location location, String name, JavaFileObject.Kind kind, FileObject sibling) {
                return classFile(name, classes);
            }
        };
    }

    private static JavaFileObject classFile(String name, Map<String, byte[]> classes) {
        return new SimpleJavaFileObject(URI.create("memory:/" + name), JavaFileObject.Kind.CLASS) {
            @Override
            public OutputStream openOutputStream() {
                return new ByteArrayOutputStream() {
                    @Override
                    public void close() {
                        classes.put(name, toByteArray());
                    }
                };
            }
        };
    }
}
