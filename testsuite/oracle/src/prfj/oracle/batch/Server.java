package prfj.oracle.batch;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import prfj.oracle.clocks.Detector;
import prfj.oracle.clocks.Race;
import prfj.oracle.clocks.Schedule;

/**
 * Compiles and runs batches of programs in one JVM, which must have the agent.
 *
 * <p>A request is a number of runs, a time limit for one in milliseconds, a list of main classes, and a list of source
 * files, each a path and a text. A number is four bytes, high byte first; a list, or a text in UTF-8, follows its
 * length. Each program has a package of its own, and may use files in packages that are no program's.
 *
 * <p>The answer has lines of fields parted by tabs, and ends with an empty line. The first field is a main class:
 *
 * <pre>
 * MAIN  javac    MESSAGE
 * MAIN  race     VARIABLE  EARLIER  LATER
 * MAIN  thrown   EXCEPTION
 * MAIN  timeout
 * </pre>
 */
public final class Server {
    private final DataInputStream requests = new DataInputStream(new BufferedInputStream(System.in));
    private final PrintStream answers = new PrintStream(System.out, false, StandardCharsets.UTF_8);
    private final Javac javac = new Javac();
    private final Runner runner = new Runner();

    private Server() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        Server server = new Server();
        System.setOut(new PrintStream(OutputStream.nullOutputStream()));
        try {
            while (true) {
                server.serve();
            }
        } catch (EOFException end) {
            // A program that hung has left threads behind.
            Runtime.getRuntime().halt(0);
        }
    }

    private void serve() throws IOException, InterruptedException {
        int runs = requests.readInt();
        int limitMillis = requests.readInt();
        List<String> programs = new ArrayList<>();
        for (int left = requests.readInt(); left > 0; left--) {
            programs.add(readText());
        }
        Map<String, String> files = new LinkedHashMap<>();
        for (int left = requests.readInt(); left > 0; left--) {
            files.put(readText(), readText());
        }
        Map<String, byte[]> classes = compile(programs, files);
        for (int run = 0; run < runs; run++) {
            programs = run(programs, new MemoryLoader(classes), run, limitMillis);
        }
        answers.println();
        answers.flush();
    }

    /** Leaves out the programs that javac rejects. */
    private Map<String, byte[]> compile(List<String> programs, Map<String, String> files) throws IOException {
        while (true) {
            Javac.Result result = javac.compile(files);
            if (result.errors().isEmpty()) {
                return result.classes();
            }
            result.errors().forEach((folder, message) -> {
                String program = programs.stream()
                        .filter(main -> Javac.folder(main.replace('.', '/')).equals(folder))
                        .findAny()
                        .orElseThrow(() -> new IllegalArgumentException("javac rejects a shared file: " + message));
                answer(program, "javac", message);
                programs.remove(program);
                files.keySet().removeIf(path -> Javac.folder(path).equals(folder));
            });
        }
    }

    /** Returns the programs that are worth another run. */
    private List<String> run(List<String> programs, ClassLoader loader, int run, int limitMillis)
            throws InterruptedException {
        Schedule schedule = Schedule.values()[Math.min(run, Schedule.SHUFFLED.ordinal())];
        List<String> quiet = new ArrayList<>();
        for (String program : programs) {
            Detector detector = Detector.begin(schedule, 31L * program.hashCode() + run);
            Runner.Ending ending = runner.run(loader, program, limitMillis);
            List<Race> races = detector.races();
            races.forEach(race -> answer(program, "race", race.variable(), race.earlier(), race.later()));
            ending.thrown().forEach(thrown -> answer(program, "thrown", thrown.toString()));
            if (ending.timedOut()) {
                answer(program, "timeout");
            } else if (races.isEmpty()) {
                quiet.add(program);
            }
        }
        return quiet;
    }

    private void answer(String... fields) {
        answers.println(String.join("\t", List.of(fields).stream().map(text -> text.replaceAll("\\s+", " ")).toList()));
    }

    private String readText() throws IOException {
        byte[] bytes = new byte[requests.readInt()];
        requests.readFully(bytes);
        return new String(bytes, StandardCharsets.UTF_8);
    }
}
