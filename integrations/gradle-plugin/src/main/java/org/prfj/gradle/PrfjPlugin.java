package org.prfj.gradle;

import java.io.File;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.gradle.api.Plugin;
import org.gradle.api.Project;
import org.gradle.api.Task;
import org.gradle.api.file.FileCollection;
import org.gradle.api.plugins.JavaPlugin;
import org.gradle.api.provider.Provider;
import org.gradle.api.tasks.PathSensitivity;
import org.gradle.api.tasks.SourceSet;
import org.gradle.api.tasks.SourceSetContainer;
import org.gradle.api.tasks.compile.JavaCompile;
import org.prfj.launcher.Prfjc;

/** Adds {@code generatePrfj} and its twin for each other source set, and {@code checkPrfj}. */
public class PrfjPlugin implements Plugin<Project> {
    private static final String GENERATED = "generated/sources/prfj";

    @Override
    public void apply(Project project) {
        project.getPluginManager().apply(JavaPlugin.class);
        PrfjExtension settings = project.getExtensions().create("prfj", PrfjExtension.class);
        settings.setExecutable(Objects.toString(project.findProperty("prfj.executable"), null));

        SourceSetContainer sourceSets = (SourceSetContainer) project.property("sourceSets");
        Wiring wiring = new Wiring(project, settings, sourceSets.getByName(SourceSet.MAIN_SOURCE_SET_NAME));
        sourceSets.all(wiring::addGenerate);
        wiring.addCheck();
    }

    /** Everything is read late, since a build script changes its source sets after the plugin is applied. */
    private static final class Wiring {
        private final Project project;
        private final PrfjExtension settings;
        private final SourceSet main;

        Wiring(Project project, PrfjExtension settings, SourceSet main) {
            this.project = project;
            this.settings = settings;
            this.main = main;
        }

        void addGenerate(SourceSet sources) {
            GeneratePrfj task = create(sources.getTaskName("generate", "Prfj"), GeneratePrfj.class, sources);
            task.setGroup("build");
            task.setDescription("Proves the " + sources.getName() + " .prfj sources and writes their Java.");
            Provider<File> output = inBuildFolder(GENERATED + "/" + sources.getName());
            task.writeTo(output);
            task.getSourceFolders().from(prfjFolder(sources));
            task.getSourcePath().from(javaFolders(sources, folder -> true));
            if (sources.getName().equals(SourceSet.TEST_SOURCE_SET_NAME)) {
                // Class files keep no ghost comments, so the main code is read from its sources.
                task.getSourcePath().from(javaFolders(main, folder -> true), prfjFolder(main));
            }
            task.dependsOn((Callable<List<Task>>) () -> otherGenerators(sources, task));
            sources.getJava().srcDir(project.files(output).builtBy(task));

            JavaCompile compile = compileTask(sources);
            compile.getInputs()
                    .files(project.fileTree(output).matching(tree -> tree.include(Prfjc.INTERFACES + "/**")))
                    .withPropertyName("prfjInterfaces")
                    .withPathSensitivity(PathSensitivity.RELATIVE);
            compile.doLast(new CopyInterfaces(output));
        }

        void addCheck() {
            CheckPrfj task = create("checkPrfj", CheckPrfj.class, main);
            task.setGroup("verification");
            task.setDescription("Checks the main Java sources for races.");
            task.stampAt(inBuildFolder("prfj/checked"));
            // Nobody can mend a finding in generated code.
            Predicate<Path> isGenerated = folder -> folder.startsWith(inBuildFolder(".").get().toPath());
            task.getSourceFolders().from(javaFolders(main, isGenerated.negate()));
            task.getSourcePath().from(javaFolders(main, isGenerated), prfjFolder(main));
            // They hold what annotation processors and other languages' compilers made.
            task.getClasspath().from(main.getOutput().getClassesDirs());
            task.dependsOn(main.getClassesTaskName());
            project.getTasks().getByName("check").dependsOn(task);
        }

        private <T extends PrfjTask> T create(String name, Class<T> type, SourceSet sources) {
            T task = project.getTasks().create(name, type);
            task.follow(settings, compileTask(sources));
            task.getClasspath().from((Callable<FileCollection>) sources::getCompileClasspath);
            return task;
        }

        private JavaCompile compileTask(SourceSet sources) {
            return (JavaCompile) project.getTasks().getByName(sources.getCompileJavaTaskName());
        }

        private File prfjFolder(SourceSet sources) {
            return project.file("src/" + sources.getName() + "/prfj");
        }

        private Provider<File> inBuildFolder(String path) {
            return project.provider(() -> {
                Path build = project.getLayout().getBuildDirectory().get().getAsFile().toPath();
                return build.resolve(path).normalize().toFile();
            });
        }

        /** Without prfjc's own output, which would only repeat its input. */
        private Callable<List<File>> javaFolders(SourceSet sources, Predicate<Path> isWanted) {
            return () -> {
                Path ours = inBuildFolder(GENERATED).get().toPath();
                return sources.getJava().getSrcDirs().stream()
                        .filter(folder -> !folder.toPath().startsWith(ours) && isWanted.test(folder.toPath()))
                        .collect(Collectors.toList());
            };
        }

        private static List<Task> otherGenerators(SourceSet sources, Task ours) {
            Set<? extends Task> generators = sources.getJava().getBuildDependencies().getDependencies(ours);
            return generators.stream().filter(task -> task != ours).collect(Collectors.toList());
        }
    }
}
