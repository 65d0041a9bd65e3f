"""Draws a sample of the default warnings of one code on released libraries, and scores it by a list of verdicts.

The sample is the warnings whose keys have the lowest SHA-256, so it is random but changes little when the warnings
do. The list is tab-separated: key, library, verdict, reason. A drawn warning with no verdict fails the run.
"""

import argparse
import hashlib
import json
import subprocess
import sys
from collections import Counter
from pathlib import Path

REQUIRED_PERCENT = 70
VERDICTS = ("real", "benign", "false")


def key_of(code: str, symbol: str, line: int) -> str:
    """A field has one race, wherever that is shown. A method can have several other warnings."""
    return symbol if code == "race" else f"{symbol}:{line}"


def warnings_in(prfjc: str, code: str, folder: Path) -> dict[str, str]:
    """The place of each warning. A folder with `src` and `lib` is checked against those jars."""
    jars = ":".join(sorted(map(str, folder.glob("lib/*.jar"))))
    sources = folder / "src" if (folder / "lib").is_dir() else folder
    command = [prfjc, "check", "--no-config", "--format", "json", "-cp", jars, str(sources)]
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode not in (0, 1):
        sys.exit(f"prfjc failed on {folder}: {result.stderr}")
    found = (it for it in map(json.loads, result.stdout.splitlines()) if it["code"] == code)
    return {
        key_of(code, it["symbol"], it["line"]): f"{folder.name}\t{Path(it['file']).name}:{it['line']}" for it in found
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prfjc")
    parser.add_argument("code")
    parser.add_argument("size", type=int)
    parser.add_argument("labels", type=Path)
    parser.add_argument("folders", nargs="+", type=Path)
    options = parser.parse_args()

    rows = [line.split("\t") for line in options.labels.read_text(encoding="utf-8").splitlines()]
    verdicts = {row[0]: row[2] for row in rows if not row[0].startswith("#") and row[2] in VERDICTS}
    warnings: dict[str, str] = {}
    for folder in options.folders:
        warnings = warnings_in(options.prfjc, options.code, folder) | warnings
    sample = sorted(warnings, key=lambda key: hashlib.sha256(key.encode()).digest())[: options.size]

    counts = Counter(verdicts.get(key, "unlabelled") for key in sample)
    for key in sample:
        if key not in verdicts:
            print(f"no verdict: {key}\t{warnings[key]}")
    print(f"{len(sample)} of {len(warnings)} warnings:", ", ".join(f"{counts[it]} {it}" for it in VERDICTS))
    is_precise = 100 * (counts["real"] + counts["benign"]) >= REQUIRED_PERCENT * len(sample)
    return int(not sample or not is_precise or counts["unlabelled"] > 0)


if __name__ == "__main__":
    sys.exit(main())
