"""What the tests share: processes, scratch copies of projects, and the two build tools."""

import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
CACHE = Path(os.environ.get("PRFJC_CACHE", CHECKOUT / ".cache"))
TARGET = CHECKOUT / os.environ.get("CARGO_TARGET_DIR", "target")
PATIENCE_SECONDS = 400

Environment = dict[str, str]


def run(folder: Path, environment: Environment, *command: str | Path, status: int = 0) -> str:
    """Returns all that the command printed."""
    result = subprocess.run(
        command,
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        timeout=PATIENCE_SECONDS,
    )
    assert result.returncode == status, f"{command} gave {result.returncode}:\n{result.stdout}"
    return result.stdout


def fetch(environment: Environment, artifact: str) -> Path:
    """Fetches GROUP:NAME:VERSION:TYPE[:CLASSIFIER] through Maven, once."""
    _, name, version, extension, *classifier = artifact.split(":")
    file = CACHE / "artifacts" / f"{'-'.join([name, version, *classifier])}.{extension}"
    if not file.exists():
        options = [f"-Dartifact={artifact}", f"-DoutputDirectory={file.parent}"]
        run(CACHE, environment, "mvn", "-B", "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy", *options)
    return file


def code_blocks(page: str) -> list[tuple[str, str]]:
    """The language and the text of each fenced block of a Markdown page."""
    text = (CHECKOUT / page).read_text(encoding="utf-8")
    return re.findall(r"^```(\w*)\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


@dataclass(frozen=True)
class Tool:
    """How to call a build tool, and where it leaves things."""

    command: tuple[str, ...]
    build_file: str
    generated: str
    classes: str
    test_classes: str
    jar: str
    # The start of an error's line, in the form that IDEs link.
    error: str
    # Matches once for each step of ours that had nothing to do.
    skipped: str


MAVEN = Tool(
    command=("mvn", "--batch-mode", "--no-transfer-progress", "--threads", "2", "verify"),
    build_file="pom.xml",
    generated="target/generated-sources/prfj",
    classes="target/classes",
    test_classes="target/test-classes",
    jar="target/shop-1.jar",
    error="[ERROR] {file}:[{line},",
    skipped=r"Nothing to do: no input has changed",
)
GRADLE = Tool(
    command=("gradle", "--offline", "--console=plain", "build"),
    build_file="build.gradle",
    generated="build/generated/sources/prfj/main",
    classes="build/classes/java/main",
    test_classes="build/classes/java/test",
    jar="build/libs/shop-1.jar",
    error="{file}:{line}: error: ",
    skipped=r"Prfj UP-TO-DATE",
)


class Project:
    """A scratch copy of a sample project."""

    def __init__(self, sample: str, folder: Path, tool: Tool, environment: Environment) -> None:
        self.folder = shutil.copytree(CHECKOUT / "integrations/samples" / sample, folder.resolve() / "my pröject")
        self.tool = tool
        self.environment = environment

    def run(self, *command: str | Path, status: int = 0) -> str:
        return run(self.folder, self.environment, *command, status=status)

    def build(self, *options: str, status: int = 0) -> str:
        return self.run(*self.tool.command, *options, status=status)

    def edit(self, name: str, old: str, new: str) -> int:
        """Returns the line of the change."""
        file = self.folder / name
        text = file.read_text(encoding="utf-8")
        line = text[: text.index(old)].count("\n") + 1
        file.write_text(text.replace(old, new, 1), encoding="utf-8")
        return line

    def assert_fails_at(self, name: str, line: int, code: str, *options: str) -> None:
        log = self.build(*options, status=1)
        start = self.tool.error.format(file=self.folder / name, line=line)
        assert any(start in text and text.endswith(f"[{code}]") for text in log.splitlines()), log
