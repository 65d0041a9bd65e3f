package org.prfj.maven;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.maven.model.Resource;
import org.apache.maven.plugin.MojoFailureException;
import org.prfj.launcher.Call;
import org.prfj.launcher.FileTrees;
import org.prfj.launcher.Prfjc;

/** What the goals that write Java share. */
abstract class GeneratingMojo extends PrfjMojo {
    /**
     * Brings {@code output} up to date.
     *
     * @param classes the folder into which an earlier build copied the interfaces
     * @return whether there is any output
     */
    boolean generate(Call call, CompilerSettings compiler, Path output, Path classes)
            throws IOException, MojoFailureException {
        List<Path> earlierInterfaces = FileTrees.files(output.resolve(Prfjc.INTERFACES));
        boolean hasSources = runIfChanged(call, compiler, List.of(output));
        if (!hasSources) {
            FileTrees.delete(output);
        }
        // Maven copies resources, but never takes one back.
        for (Path file : earlierInterfaces) {
            if (!Files.exists(file)) {
                Files.deleteIfExists(classes.resolve(output.relativize(file)));
            }
        }
        return hasSources;
    }

    static Resource interfacesIn(Path output) {
        Resource interfaces = new Resource();
        interfaces.setDirectory(output.toString());
        interfaces.addInclude(Prfjc.INTERFACES + "/**");
        return interfaces;
    }
}
