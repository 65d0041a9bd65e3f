import java.io.File;
import java.util.List;
import org.gradle.api.Project;
import org.gradle.api.Task;
import org.gradle.api.tasks.compile.JavaCompile;
import org.gradle.testfixtures.ProjectBuilder;

/**
 * Applies the plugin in Gradle 8's own project model, and runs its actions there. That API comes as a jar, with no
 * launcher, so this takes the place of a build.
 *
 * <p>Usage: {@code java OnGradle8.java PROJECT_FOLDER RELEASE}
 */
public final class OnGradle8 {
    private OnGradle8() {}

    /** Gradle's threads would keep the JVM alive. */
    public static void main(String[] args) {
        try {
            build(new File(args[0]), Integer.parseInt(args[1]));
            System.exit(0);
        } catch (RuntimeException | Error failure) {
            failure.printStackTrace();
            System.exit(1);
        }
    }

    private static void build(File folder, int release) {
        Project project = ProjectBuilder.builder().withProjectDir(folder).build();
        project.getPluginManager().apply("org.prfj");
        project.getLayout().getBuildDirectory().set(project.file("elsewhere"));
        JavaCompile compile = (JavaCompile) project.getTasks().getByName("compileJava");
        compile.getOptions().getRelease().set(release);

        Task generate = project.getTasks().getByName("generatePrfj");
        Task check = project.getTasks().getByName("checkPrfj");
        for (Task task : List.of(generate, compile, check)) {
            System.out.println(task.getName() + " after " + task.getTaskDependencies().getDependencies(task));
        }
        System.out.println(generate.getInputs().getProperties());
        generate.getActions().forEach(action -> action.execute(generate));
        compile.getActions().get(compile.getActions().size() - 1).execute(compile);
        project.mkdir("elsewhere/prfj");
        check.getActions().forEach(action -> action.execute(check));
    }
}
