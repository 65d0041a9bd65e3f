"""A released library with its sources, and a run of prfjc on it."""

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

TOOLS = Path(__file__).resolve().parent.parent / "tools"


def tool(name: str, *arguments: str) -> str:
    return subprocess.run([TOOLS / name, *arguments], check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


@dataclass(frozen=True)
class Library:
    name: str
    sources: Path
    dependencies: str

    @staticmethod
    def fetch(coordinates: str) -> "Library":
        folder = Path(tool("fetch-library", coordinates))
        return Library(folder.name, folder / "src", ":".join(sorted(map(str, folder.glob("lib/*.jar")))))


def check(prfjc: str, jdk: str, class_path: str, *paths: Path, infer: bool = False) -> list[dict[str, Any]]:
    command = [prfjc, "check", "--no-config", "--format", "json", "--system", jdk, "-cp", class_path]
    result = subprocess.run([*command, *([] if infer else ["--no-infer"]), *paths], capture_output=True, text=True)
    if result.returncode not in (0, 1):
        raise RuntimeError(f"prfjc failed on {paths[0]}: {result.stderr}")
    return [json.loads(line) for line in result.stdout.splitlines()]
