"""Follows docs/tutorial.md as a reader would."""

import re
import subprocess
from pathlib import Path

from support import CHECKOUT, Environment, code_blocks


def save(folder: Path, text: str) -> None:
    """The first line names the file."""
    file = folder / text.splitlines()[0].removeprefix("// ")
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(text, encoding="utf-8")


def patch(folder: Path, diff: str) -> None:
    header, *lines = diff.splitlines(keepends=True)
    file = folder / header.removeprefix("--- ").strip()
    old, new = ("".join(line[1:] or "\n" for line in lines if line[0] != sign) for sign in "+-")
    text = file.read_text(encoding="utf-8")
    assert text.count(old) == 1, diff
    file.write_text(text.replace(old, new), encoding="utf-8")


def assert_prints(folder: Path, environment: Environment, session: str) -> int:
    """Runs each `$` line, and returns how many there are. In what follows one, a line `...` stands for any lines."""
    steps = re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", session, re.MULTILINE)
    for command, shown in steps:
        shell = ["bash", "-c", f"exec 2>&1; {command}"]
        printed = subprocess.run(shell, cwd=folder, env=environment, capture_output=True, encoding="utf-8").stdout
        pattern = "(?:.*\n)*".join(map(re.escape, re.split(r"^\.\.\.\n", shown, flags=re.MULTILINE)))
        assert re.fullmatch(pattern, printed), f"$ {command}\n{printed}"
    return len(steps)


def test_the_tutorial(installed: Environment, tmp_path: Path) -> None:
    commands = 0
    for language, text in code_blocks("docs/tutorial.md"):
        if language == "java":
            save(tmp_path, text)
        elif language == "diff":
            patch(tmp_path, text)
        else:
            assert language == "console"
            commands += assert_prints(tmp_path, installed, text)
    assert commands > 0


def test_the_readmes_diagnostic(installed: Environment) -> None:
    [session] = [text for language, text in code_blocks("README.md") if language == "console"]
    assert assert_prints(CHECKOUT, installed, session) > 0
