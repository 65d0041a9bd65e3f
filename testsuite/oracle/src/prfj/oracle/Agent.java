package prfj.oracle;

import java.lang.instrument.Instrumentation;
import prfj.oracle.clocks.Detector;
import prfj.oracle.clocks.Race;
import prfj.oracle.clocks.Schedule;
import prfj.oracle.rewrite.Instrumenter;

/** {@code java -javaagent:oracle.jar Main} prints the races of one run on standard error as the JVM ends. */
public final class Agent {
    private Agent() {}

    public static void premain(String options, Instrumentation instrumentation) {
        Detector detector = Detector.begin(Schedule.SHUFFLED, System.nanoTime());
        instrumentation.addTransformer(new Instrumenter());
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            for (Race race : detector.races()) {
                System.err.println("race on " + race.variable() + ": " + race.earlier() + ", " + race.later());
            }
        }));
    }
}
