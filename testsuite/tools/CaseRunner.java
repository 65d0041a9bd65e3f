import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.io.StringWriter;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import javax.tools.JavaCompiler;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;

/**
 * Compiles and runs many test cases in one JVM, which costs a tenth of starting javac and java for each.
 *
 * <p>A request is one line: a source folder, a folder for classes and, to run it, a main class, parted by tabs. The
 * answer is a line with {@code ok} or {@code failed} and a length, then that many bytes of output or complaint.
 */
public final class CaseRunner {
    private static final long PATIENCE_MILLIS = 60_000;

    private final JavaCompiler javac = ToolProvider.getSystemJavaCompiler();
    private final StandardJavaFileManager files = javac.getStandardFileManager(null, null, StandardCharsets.UTF_8);

    private CaseRunner() {}

    public static void main(String[] args) throws IOException {
        PrintStream answers = System.out;
        CaseRunner runner = new CaseRunner();
        BufferedReader requests = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String request = requests.readLine(); request != null; request = requests.readLine()) {
            String verdict = "ok";
            String text;
            try {
                text = runner.serve(request.split("\t"));
            } catch (Exception | LinkageError problem) {
                verdict = "failed";
                text = problem + (problem.getCause() == null ? "" : ": " + problem.getCause());
            }
            byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
            answers.print(verdict + " " + bytes.length + "\n");
            answers.write(bytes);
            answers.flush();
        }
        // A case that hung has left threads behind.
        System.exit(0);
    }

    private String serve(String[] request) throws Exception {
        Path classes = Files.createDirectories(Path.of(request[1]));
        compile(Path.of(request[0]), classes);
        return request.length > 2 ? run(classes, request[2]) : "";
    }

    private void compile(Path sources, Path classes) throws IOException {
        List<Path> units;
        try (Stream<Path> paths = Files.walk(sources)) {
            units = paths.filter(path -> path.toString().endsWith(".java")).toList();
        }
        StringWriter log = new StringWriter();
        List<String> options = List.of("-proc:none", "-d", classes.toString(), "-cp", classes.toString());
        if (!javac.getTask(log, files, null, options, null, files.getJavaFileObjectsFromPaths(units)).call()) {
            throw new IllegalArgumentException("javac rejects the output:\n" + log);
        }
    }

    /** Like {@code java -ea}: the program ends with its last thread that is not a daemon. */
    private static String run(Path classes, String mainClass) throws Exception {
        ByteArrayOutputStream output = new ByteArrayOutputStream();
        System.setOut(new PrintStream(output, true, StandardCharsets.UTF_8));
        URL[] classPath = {classes.toUri().toURL()};
        try (URLClassLoader loader = new URLClassLoader(classPath, ClassLoader.getPlatformClassLoader())) {
            loader.setDefaultAssertionStatus(true);
            Method main = loader.loadClass(mainClass).getMethod("main", String[].class);
            main.setAccessible(true);
            AtomicReference<Exception> failure = new AtomicReference<>();
            Runnable program = () -> {
                try {
                    main.invoke(null, (Object) new String[0]);
                } catch (ReflectiveOperationException thrown) {
                    failure.set(thrown);
                }
            };
            ThreadGroup group = new ThreadGroup(mainClass);
            new Thread(group, program, "main").start();
            awaitThreads(group);
            if (failure.get() != null) {
                throw failure.get();
            }
        }
        return output.toString(StandardCharsets.UTF_8);
    }

    private static void awaitThreads(ThreadGroup group) throws InterruptedException {
        for (Optional<Thread> next = userThread(group); next.isPresent(); next = userThread(group)) {
            next.get().join(PATIENCE_MILLIS);
            if (next.get().isAlive()) {
                throw new IllegalStateException("the thread " + next.get().getName() + " does not end");
            }
        }
    }

    private static Optional<Thread> userThread(ThreadGroup group) {
        Thread[] threads = new Thread[2 * group.activeCount() + 16];
        return Arrays.stream(threads, 0, group.enumerate(threads)).filter(thread -> !thread.isDaemon()).findAny();
    }
}
