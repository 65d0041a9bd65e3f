"""Breaks the verified examples in one place at a time, and counts the mutants that prfjc rejects.

Usage: verified_mutants.py PRFJC EXAMPLE...

A mutant counts as rejected only by a failed proof, not by a syntax error or a solver that gave up. One that is
accepted fails the run.
"""

import json
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

GHOST = re.compile(
    r"\b(verified|rep|shared|nullable|invariant|loop_invariant|requires|ensures|share|share_immutable|locklevel"
    r"|pack|unpack)\b"
)
NO_VERDICT = {"syntax", "unresolved", "unsupported", "internal", "unproved"}
NESTED_LOCKS = r"synchronized \((\w+)\)( \{\s+)synchronized \((\w+)\)"
EDITS = [
    ("drop a lock", r"synchronized (\(\w+\) )?", ""),
    ("swap two locks", NESTED_LOCKS, r"synchronized (\3)\2synchronized (\1)"),
    ("swap two locks", r"seat\((\w+), (\w+)\)", r"seat(\2, \1)"),
    ("swap two locks", r"between\((\{.*?\}), (\{.*?\})\)", r"between(\2, \1)"),
    ("break an invariant", r"(?m)^( +\w+)\+\+;", r"\1--;"),
    ("break an invariant", r"(?m)^( +\w+)--;", r"\1++;"),
    ("break an invariant", r"while (\(.*\) \{\s+wait)", r"if \1"),
    ("shift an index", r"(?<=\w)\[([a-z]\w*)\](?<!int\[capacity\])", r"[\1 + 1]"),
    ("shift an index", r"(?<=\w)\[([a-z]\w*)\](?<!int\[capacity\])", r"[\1 - 1]"),
]


@dataclass(frozen=True)
class Mutant:
    kind: str
    line: int
    changed_line: str
    text: str


def mutants(text: str) -> Iterator[Mutant]:
    for kind, pattern, replacement in EDITS:
        for match in re.finditer(pattern, text):
            mutated = text[: match.start()] + match.expand(replacement) + text[match.end() :]
            line = text.count("\n", 0, match.start())
            changed = mutated.splitlines()[line].strip()
            # A change to an invariant leaves the program as it was.
            if not changed.startswith(("invariant", "loop_invariant")):
                yield Mutant(kind, line + 1, changed, mutated)


def error_codes(prfjc: str, name: str, text: str) -> set[str]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, name)
        file.write_text(text)
        command = [prfjc, "check", "--no-config", "--no-infer", "--format", "json", str(file)]
        run = subprocess.run(command, capture_output=True, text=True, check=False)
    if run.returncode not in (0, 1):
        sys.exit(run.stderr)
    return {json.loads(line)["code"] for line in run.stdout.splitlines()}


def ghost_share(text: str) -> str:
    lines = [line.strip() for line in text.splitlines()]
    code = [line for line in lines if line and not line.startswith(("/*", "*", "//"))]
    ghost = sum(1 for line in code if GHOST.search(line))
    return f"{len(lines)} lines, {len(code)} of code, {ghost} with ghost syntax ({ghost / len(code):.1%})"


def main() -> int:
    prfjc, *examples = sys.argv[1:]
    counts: Counter[tuple[str, str]] = Counter()
    for example in map(Path, examples):
        text = example.read_text()
        print(f"{example.name}: {ghost_share(text)}", flush=True)
        if error_codes(prfjc, example.name, text):
            sys.exit(f"{example} itself is rejected")
        for mutant in mutants(text):
            codes = error_codes(prfjc, example.name, mutant.text)
            if codes - NO_VERDICT:
                verdict = "rejected"
            elif codes:
                verdict = "unproved" if codes == {"unproved"} else "invalid"
            else:
                verdict = "missed"
            counts[mutant.kind, verdict] += 1
            if verdict != "rejected":
                print(f"  {verdict}: line {mutant.line}: {mutant.changed_line}", flush=True)
    for (kind, verdict), count in sorted(counts.items()):
        print(f"{kind}: {count} {verdict}")
    print(f"{counts.total()} mutants")
    return int(any(verdict in ("missed", "invalid") for _, verdict in counts))


if __name__ == "__main__":
    sys.exit(main())
