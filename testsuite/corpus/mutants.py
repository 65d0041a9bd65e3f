"""Removes one `synchronized` or one call that takes a lock at a time, and scores prfjc and Error Prone on the results.

Only files that use `@GuardedBy` are mutated. Both tools get the one file, with the library's own jar and its
dependencies on the class path. A tool catches a mutant if it reports an error that it does not report in the original.
Many mutants touch nothing that is annotated, so no checker of annotations can catch them. The run fails if Error Prone
catches one that prfjc does not, unless `equivalent-mutants.tsv` says why it is no fault.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from library import Library, check, tool

NOT_CODE = re.compile(r'//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\])*"|\'(?:\\.|[^\'\\])*\'', re.DOTALL)
MONITOR = re.compile(r"\bsynchronized\b(?:\s*\((?:[^()]|\([^()]*\))*\))?")
LOCK_CALL = re.compile(r"(?<=[;{}])\s*(?:\w+(?:\(\))?\.)*(?:lock|lockInterruptibly|enter)\(\)(?=;)")
GUARD_CODES = ("unprotected-access", "missing-lock")

Faults = set[int]


@dataclass(frozen=True)
class Mutant:
    original: Path
    path: Path
    line: int
    kind: str

    @property
    def place(self) -> str:
        return f"{self.original.name}:{self.line}"


def blank(text: str) -> str:
    """Keeps every position and line number."""
    return re.sub(r"\S", " ", text)


def mutate(original: Path, folder: Path) -> Iterator[Mutant]:
    text = original.read_text(encoding="utf-8")
    code = NOT_CODE.sub(lambda match: blank(match[0]), text)
    if "@GuardedBy" not in code:
        return
    for kind, pattern in (("synchronized", MONITOR), ("lock()", LOCK_CALL)):
        for match in pattern.finditer(code):
            path = folder / f"{original.stem}-{match.start()}" / original.name
            path.parent.mkdir()
            path.write_text(text[: match.start()] + blank(match[0]) + text[match.end() :], encoding="utf-8")
            yield Mutant(original, path, code.count("\n", 0, match.end()) + 1, kind)


def run_prfjc(options: argparse.Namespace, class_path: str, files: list[Path]) -> dict[Path, Faults]:
    def faults(file: Path) -> Faults:
        findings = check(options.prfjc, options.jdk, class_path, file)
        return {it["line"] for it in findings if it["severity"] == "error" and it["code"] in GUARD_CODES}

    return {file: faults(file) for file in files}


def run_error_prone(options: argparse.Namespace, class_path: str, files: list[Path]) -> dict[Path, Faults]:
    here = Path(__file__).parent
    command = [f"{options.jdk}/bin/java", f"@{here / 'javac-internals.args'}", "-cp", options.error_prone]
    command += [str(here / "ErrorProneRunner.java"), class_path, *map(str, files)]
    lines = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    return {file: set(map(int, line.split())) for file, line in zip(files, lines, strict=True)}


def score(options: argparse.Namespace, coordinates: str) -> list[tuple[Mutant, bool, bool]]:
    """Each mutant, with whether prfjc and Error Prone catch it."""
    library = Library.fetch(coordinates)
    class_path = f"{tool('fetch-jars', coordinates)}:{library.dependencies}"
    with tempfile.TemporaryDirectory() as folder:
        mutants = [it for file in sorted(library.sources.rglob("*.java")) for it in mutate(file, Path(folder))]
        files = sorted({it.original for it in mutants}) + [it.path for it in mutants]
        ours, theirs = run_prfjc(options, class_path, files), run_error_prone(options, class_path, files)
    return [
        (it, bool(ours[it.path] - ours[it.original]), bool(theirs[it.path] - theirs[it.original])) for it in mutants
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prfjc")
    parser.add_argument("jdk")
    parser.add_argument("error_prone", help="its class path")
    parser.add_argument("libraries", nargs="+", metavar="GROUP:ARTIFACT:VERSION")
    parser.add_argument("--verbose", action="store_true", help="also list the mutants that neither tool catches")
    options = parser.parse_args()

    results = [result for coordinates in options.libraries for result in score(options, coordinates)]
    lines = Path(__file__).with_name("equivalent-mutants.tsv").read_text(encoding="utf-8").splitlines()
    equivalent = dict(line.split("\t") for line in lines if not line.startswith("#"))
    for mutant, ours, theirs in results:
        if not ours and (theirs or options.verbose):
            who = "only Error Prone" if theirs else "neither"
            print(f"{mutant.place}: {who} reports it. {equivalent.get(mutant.place, '')}".rstrip())
    print("| Removed | Mutants | prfjc | Error Prone | Error Prone only |\n|---|---|---|---|---|")
    for kind in ("synchronized", "lock()", None):
        rows = [(ours, theirs) for mutant, ours, theirs in results if kind in (None, mutant.kind)]
        counts = [len(rows), sum(it[0] for it in rows), sum(it[1] for it in rows), rows.count((False, True))]
        print(f"| {f'`{kind}`' if kind else 'all'} | {' | '.join(map(str, counts))} |")
    return int(any(theirs and not ours and it.place not in equivalent for it, ours, theirs in results))


if __name__ == "__main__":
    sys.exit(main())
