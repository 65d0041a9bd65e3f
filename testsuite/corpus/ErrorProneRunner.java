import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.Stream;
import javax.tools.Diagnostic;
import javax.tools.DiagnosticCollector;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileObject;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;

/**
 * Runs Error Prone's {@code GuardedBy} check on each of many files by itself, in one JVM.
 *
 * <p>Usage: {@code ErrorProneRunner CLASS_PATH FILE...}, with Error Prone on the JVM's class path. For each file it
 * prints one line, with the line numbers of the findings. A file that javac rejects ends the run.
 */
public final class ErrorProneRunner {
    private ErrorProneRunner() {}

    public static void main(String[] args) throws IOException {
        JavaCompiler javac = ToolProvider.getSystemJavaCompiler();
        Path classes = Files.createTempDirectory("classes");
        List<String> options = List.of(
                "-cp", args[0], "-d", classes.toString(), "-proc:none", "-nowarn",
                "--processor-path", System.getProperty("java.class.path"),
                "-XDcompilePolicy=simple", "--should-stop=ifError=FLOW",
                "-Xplugin:ErrorProne -XepDisableAllChecks -Xep:GuardedBy:ERROR");
        try (StandardJavaFileManager files = javac.getStandardFileManager(null, null, StandardCharsets.UTF_8)) {
            for (String file : List.of(args).subList(1, args.length)) {
                DiagnosticCollector<JavaFileObject> found = new DiagnosticCollector<>();
                javac.getTask(null, files, found, options, null, files.getJavaFileObjects(file)).call();
                System.out.println(lines(found));
            }
        } finally {
            try (Stream<Path> written = Files.walk(classes)) {
                written.sorted(Comparator.reverseOrder()).forEach(path -> path.toFile().delete());
            }
        }
    }

    private static String lines(DiagnosticCollector<JavaFileObject> found) {
        StringJoiner lines = new StringJoiner(" ");
        for (Diagnostic<? extends JavaFileObject> diagnostic : found.getDiagnostics()) {
            if (diagnostic.getKind() != Diagnostic.Kind.ERROR) {
                continue;
            }
            if (!diagnostic.getMessage(null).contains("[GuardedBy]")) {
                throw new IllegalStateException(diagnostic.toString());
            }
            lines.add(Long.toString(diagnostic.getLineNumber()));
        }
        return lines.toString();
    }
}
