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

    public static void main(String[] args) {
        Project project = ProjectBuilder.builder().withProjectDir(new File(args[0])).build();
        project.getPluginManager().apply("org.prfj");
        project.getLayout().getBuildDirectory().set(project.file("elsewhere"));
        JavaCompile compile = (JavaCompile) project.getTasks().getByName("compileJava");
        compile.getOptions().getRelease().set(Integer.parseInt(args[1]));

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
