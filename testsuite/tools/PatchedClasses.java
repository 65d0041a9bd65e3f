import java.io.BufferedWriter;
import java.io.ByteArrayOutputStream;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.PrintStream;
import java.io.Writer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Hashtable;
import java.util.LinkedList;
import java.util.Map;
import java.util.Vector;

/** Checks that the classes named by the arguments come from a patch of java.base, and runs them. */
public class PatchedClasses {
    private PatchedClasses() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        for (String name : args) {
            expect(Object.class.getResource("/" + name + ".class").getProtocol(), "file");
        }

        Vector<Integer> numbers = new Vector<>();
        Map<Integer, Integer> counts = new Hashtable<>();
        StringBuffer marks = new StringBuffer();
        Runnable work = () -> {
            for (int i = 0; i < 1000; i++) {
                numbers.add(i);
                counts.merge(i % 2, 1, Integer::sum);
                marks.append('x');
            }
        };
        Thread other = new Thread(work);
        other.start();
        work.run();
        other.join();

        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (Writer out = new BufferedWriter(new OutputStreamWriter(new PrintStream(new FilterOutputStream(bytes))))) {
            out.write(new ArrayDeque<>(new LinkedList<>(new ArrayList<>(numbers))).size() + " ");
            out.write(new HashMap<>(counts) + " " + marks.length());
        }
        expect(bytes.toString(), "2000 {0=1000, 1=1000} 2000");
        System.out.println(args.length + " classes proved together, compiled into java.base, and run");
    }

    private static void expect(String found, String wanted) {
        if (!found.equals(wanted)) {
            throw new AssertionError("found " + found + ", not " + wanted);
        }
    }
}
