"""Real Maven and Gradle builds of the sample projects."""

import re
import shutil
from pathlib import Path
from zipfile import ZipFile

import pytest
from support import CHECKOUT, GRADLE, MAVEN, Environment, Project, Tool

MAIN = "src/main/prfj/shop/Main.prfj"
PRICES = "src/main/java/shop/Prices.java"
PROBE = "src/test/prfj/shop/TillProbe.prfj"
CLERK = "app/src/main/prfj/app/Clerk.prfj"

both_tools = pytest.mark.parametrize("tool", [MAVEN, GRADLE], ids=["maven", "gradle"])


def jar_entries(project: Project) -> list[str]:
    with ZipFile(project.folder / project.tool.jar) as jar:
        return jar.namelist()


def modification_times(project: Project) -> dict[Path, int]:
    folders = [project.folder / project.tool.generated, project.folder / project.tool.classes]
    return {file: file.stat().st_mtime_ns for folder in folders for file in folder.rglob("*") if file.is_file()}


@both_tools
def test_a_clean_project_runs_and_is_rebuilt_only_as_it_changes(
    tool: Tool, installed: Environment, tmp_path: Path
) -> None:
    project = Project("single", tmp_path, tool, installed)
    project.build()
    assert project.run("java", "-cp", tool.jar, "shop.Main") == "took 250\n"
    assert (project.folder / tool.test_classes / "shop/TillProbe.class").is_file()
    assert any(name.startswith("META-INF/prfj/") and "Spare" in name for name in jar_entries(project))
    assert not [name for name in jar_entries(project) if name.endswith((".java", "manifest"))]

    before = modification_times(project)
    log = project.build()
    assert len(re.findall(tool.skipped, log)) == 3, log
    assert modification_times(project) == before

    (project.folder / "src/main/prfj/shop/Spare.prfj").unlink()
    project.build()
    assert not list(project.folder.rglob("Spare*"))
    assert not [name for name in jar_entries(project) if "Spare" in name]

    shutil.rmtree(project.folder / "src/main/prfj")
    shutil.rmtree(project.folder / "src/test")
    project.build()
    assert not list((project.folder / tool.generated).rglob("*.java"))
    assert not [name for name in jar_entries(project) if "Till" in name]


@both_tools
def test_a_race_fails_the_build_at_its_line(tool: Tool, installed: Environment, tmp_path: Path) -> None:
    project = Project("single", tmp_path, tool, installed)
    in_plain = project.edit(PRICES, "synchronized void", "void")
    project.assert_fails_at(PRICES, in_plain, "unprotected-access")
    in_test = project.edit(PROBE, "synchronized (till)", "")
    project.edit(PRICES, "void change", "synchronized void change")
    project.assert_fails_at(PROBE, in_test, "missing-lock")
    in_main = project.edit(MAIN, "synchronized (till)", "")
    project.assert_fails_at(MAIN, in_main, "missing-lock")


@both_tools
def test_misuse_is_caught_across_modules(tool: Tool, installed: Environment, tmp_path: Path) -> None:
    project = Project("modules", tmp_path, tool, installed)
    project.build()
    # This changes no class file, only the interface.
    project.edit("core/src/main/prfj/core/Shelf.prfj", "void add()", "void add() requires (this)")
    project.assert_fails_at(CLERK, 7, "missing-lock")


@both_tools
def test_the_encoding_and_the_release_are_passed_on(tool: Tool, installed: Environment, tmp_path: Path) -> None:
    project = Project("single", tmp_path, tool, installed)
    project.edit(tool.build_file, "UTF-8", "ISO-8859-15")
    main = project.folder / MAIN
    main.write_text(main.read_text().replace('"took "', "(int) '€' + \" \""), encoding="iso-8859-15")
    project.build()
    assert project.run("java", "-cp", tool.jar, "shop.Main") == f"{ord('€')} 250\n"

    project.edit(tool.build_file, "17", "8")
    line = project.edit(PROBE, "Prices.TEA", '"x".repeat(2).length()')
    project.assert_fails_at(PROBE, line, "unresolved")


@both_tools
def test_a_change_to_the_settings_file_is_noticed(tool: Tool, installed: Environment, tmp_path: Path) -> None:
    project = Project("single", tmp_path, tool, installed)
    line = project.edit(PRICES, "synchronized void", "void")
    (project.folder / "prfjc.toml").write_text('exclude = ["Prices.java"]\n')
    project.build()
    project.edit("prfjc.toml", "Prices", "Other")
    project.assert_fails_at(PRICES, line, "unprotected-access")


@both_tools
def test_the_binary_is_named_or_asked_for(
    tool: Tool, installed: Environment, bare: Environment, tmp_path: Path
) -> None:
    project = Project("single", tmp_path, tool, bare)
    # A Gradle daemon keeps the PATH that it started with.
    options, prefix = (["--no-daemon"], "-P") if tool is GRADLE else ([], "-D")
    assert "prfjc is not on the PATH. Install it with" in project.build(*options, status=1)
    project.build(*options, f"{prefix}prfj.executable={shutil.which('prfjc', path=installed['PATH'])}")


def test_gradle_takes_results_from_the_cache_in_another_checkout(installed: Environment, tmp_path: Path) -> None:
    Project("single", tmp_path / "one", GRADLE, installed).build("--build-cache")
    other = Project("single", tmp_path / "other", GRADLE, installed)
    log = other.build("--build-cache")
    assert len(re.findall("Prfj FROM-CACHE", log)) == 3, log
    assert other.run("java", "-cp", GRADLE.jar, "shop.Main") == "took 250\n"
    other.edit(MAIN, "took", "has")
    other.build("--build-cache")
    assert other.run("java", "-cp", GRADLE.jar, "shop.Main") == "has 250\n"


def test_the_plugin_works_in_gradle_8s_project_model(installed: Environment, tmp_path: Path) -> None:
    project = Project("single", tmp_path, GRADLE, installed)
    plugin = CHECKOUT / "integrations/gradle-plugin"
    goal = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:build-classpath"
    project.run("mvn", "-B", "--file", plugin, goal, f"-Dmdep.outputFile={tmp_path / 'jars'}")
    class_path = f"{plugin / 'target/classes'}:{(tmp_path / 'jars').read_text()}"
    java = ["java", "--add-opens", "java.base/java.lang=ALL-UNNAMED", "-cp", class_path]
    java += [str(CHECKOUT / "integrations/tests/OnGradle8.java"), str(project.folder)]

    assert "compileJava after [task ':generatePrfj']" in project.run(*java, "17")
    assert list((project.folder / "elsewhere/classes/java/main/META-INF/prfj").rglob("Till*"))
    project.edit(MAIN, '"took "', '"took ".repeat(2)')
    assert "prfjc: 1 error" in project.run(*java, "8", status=1)
