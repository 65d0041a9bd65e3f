package org.prfj.maven;

import java.util.Objects;
import java.util.stream.Stream;
import org.apache.maven.model.Plugin;
import org.apache.maven.model.PluginExecution;
import org.apache.maven.project.MavenProject;
import org.codehaus.plexus.util.xml.Xpp3Dom;

/** The encoding and release that the project gives to javac, in the compiler plugin's settings or in properties. */
final class CompilerSettings {
    private final MavenProject project;
    private final boolean isForTests;

    private CompilerSettings(MavenProject project, boolean isForTests) {
        this.project = project;
        this.isForTests = isForTests;
    }

    static CompilerSettings forMain(MavenProject project) {
        return new CompilerSettings(project, false);
    }

    static CompilerSettings forTests(MavenProject project) {
        return new CompilerSettings(project, true);
    }

    String encoding() {
        return setting("encoding", "project.build.sourceEncoding");
    }

    /** {@code source} and {@code target} do not limit the API that javac shows, so they do not count. */
    String release() {
        String testRelease = isForTests ? setting("testRelease", "maven.compiler.testRelease") : null;
        return testRelease != null ? testRelease : setting("release", "maven.compiler.release");
    }

    private String setting(String name, String property) {
        Plugin compiler = project.getPlugin("org.apache.maven.plugins:maven-compiler-plugin");
        String fallback = project.getProperties().getProperty(property);
        if (compiler == null) {
            return fallback;
        }
        PluginExecution execution =
                compiler.getExecutionsAsMap().get(isForTests ? "default-testCompile" : "default-compile");
        return Stream.of(execution == null ? null : execution.getConfiguration(), compiler.getConfiguration())
                .filter(Objects::nonNull)
                .map(configuration -> ((Xpp3Dom) configuration).getChild(name))
                .filter(child -> child != null && child.getValue() != null)
                .map(Xpp3Dom::getValue)
                .findFirst()
                .orElse(fallback);
    }
}
