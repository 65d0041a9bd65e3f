"""The README's set-up lines, as they stand there, through the build tools' wrappers."""

import os
import re
import shutil
from pathlib import Path
from zipfile import ZipFile

from support import GRADLE, MAVEN, Environment, Project, code_blocks, fetch

MOST_LINES = 15


def blocks(language: str) -> list[str]:
    found = [text for tag, text in code_blocks("README.md") if tag == language]
    assert 0 < sum(text.count("\n") for text in found) <= MOST_LINES
    return found


def assert_proves_and_checks(project: Project, *command: str) -> None:
    project.run(*command)
    assert project.run("java", "-cp", project.tool.classes, "shop.Main") == "took 250\n"
    assert (project.folder / project.tool.test_classes / "shop/TillProbe.class").is_file()
    project.edit("src/main/java/shop/Prices.java", "synchronized void", "void")
    assert "[unprotected-access]" in project.run(*command, status=1)


def test_maven(installed: Environment, tmp_path: Path) -> None:
    project = Project("single", tmp_path, MAVEN, installed)
    distribution = fetch(installed, "org.apache.maven:apache-maven:3.9.9:zip:bin")
    wrapper = "org.apache.maven.plugins:maven-wrapper-plugin:3.3.2:wrapper"
    project.run("mvn", "-B", wrapper, "-Dtype=bin")
    properties = project.folder / ".mvn/wrapper/maven-wrapper.properties"
    properties.write_text(f"distributionUrl={distribution.as_uri()}\n")

    pom = project.folder / "pom.xml"
    [lines] = blocks("xml")
    pom.write_text(re.sub("<plugins>.*</plugins>", f"<plugins>{lines}</plugins>", pom.read_text(), flags=re.DOTALL))
    assert_proves_and_checks(project, "./mvnw", "-B", "verify")


def pack_gradle(environment: Environment, archive: Path) -> None:
    """Packs the installed Gradle as the distribution that a wrapper fetches."""
    home = Path(shutil.which("gradle", path=environment["PATH"]) or "gradle").resolve().parents[1]
    with ZipFile(archive, "w", strict_timestamps=False) as packed:
        for folder, _, names in os.walk(home, followlinks=True):
            # The wrapper makes only the folders that have entries.
            for file in (Path(folder, name) for name in ["", *names]):
                if file.exists():
                    packed.write(file, "gradle" / file.relative_to(home))


def test_gradle(installed: Environment, tmp_path: Path) -> None:
    project = Project("single", tmp_path, GRADLE, installed)
    for lines in blocks("groovy"):
        (project.folder / lines.splitlines()[0].removeprefix("// ")).write_text(lines)
    pack_gradle(installed, tmp_path / "gradle.zip")
    project.run("gradle", "--offline", "wrapper", "--gradle-distribution-url", (tmp_path / "gradle.zip").as_uri())
    assert_proves_and_checks(project, "./gradlew", "--offline", "build")
