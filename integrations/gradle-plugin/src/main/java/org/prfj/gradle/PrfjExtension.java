package org.prfj.gradle;

import java.util.ArrayList;
import java.util.List;

/** The {@code prfj { ... }} block of a build script. */
public class PrfjExtension {
    private String executable;
    private List<String> arguments = new ArrayList<>();

    /** The prfjc binary, relative to the project. If it is null, prfjc is looked for on the PATH. */
    public String getExecutable() {
        return executable;
    }

    public void setExecutable(String executable) {
        this.executable = executable;
    }

    /** Further arguments for prfjc, such as {@code --strict}. */
    public List<String> getArguments() {
        return arguments;
    }

    public void setArguments(List<String> arguments) {
        this.arguments = new ArrayList<>(arguments);
    }
}
