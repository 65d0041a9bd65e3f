"""Draws a sample of the default `race` warnings on released libraries, and scores it by a list of verdicts.

The sample is the warnings whose fields have the lowest SHA-256, so it is random but changes little when the warnings
do. The list is tab-separated: field, library, verdict, reason. A drawn warning with no verdict fails the run.
"""

import argparse
import hashlib
import json
import subprocess
import sys
from collections import Counter
from pathlib import Path

SIZE = 60
REQUIRED_PERCENT = 70
VERDICTS = ("real", "benign", "false")


def races_in(prfjc: str, folder: Path) -> dict[str, str]:
    """The place of each field's warning. A folder with `src` and `lib` is checked against those jars."""
    jars = ":".join(sorted(map(str, folder.glob("lib/*.jar"))))
    sources = folder / "src" if (folder / "lib").is_dir() else folder
    command = [prfjc, "check", "--no-config", "--format", "json", "-cp", jars, str(sources)]
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode not in (0, 1):
        sys.exit(f"prfjc failed on {folder}: {result.stderr}")
    races = (it for it in map(json.loads, result.stdout.splitlines()) if it["code"] == "race")
    return {it["symbol"]: f"{folder.name}\t{Path(it['file']).name}:{it['line']}" for it in races}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prfjc")
    parser.add_argument("labels", type=Path)
    parser.add_argument("folders", nargs="+", type=Path)
    options = parser.parse_args()

    rows = [line.split("\t") for line in options.labels.read_text(encoding="utf-8").splitlines()]
    verdicts = {row[0]: row[2] for row in rows if not row[0].startswith("#") and row[2] in VERDICTS}
    races: dict[str, str] = {}
    for folder in options.folders:
        races = races_in(options.prfjc, folder) | races
    sample = sorted(races, key=lambda field: hashlib.sha256(field.encode()).digest())[:SIZE]

    counts = Counter(verdicts.get(field, "unlabelled") for field in sample)
    for field in sample:
        if field not in verdicts:
            print(f"no verdict: {field}\t{races[field]}")
    print(f"{len(sample)} of {len(races)} warnings:", ", ".join(f"{counts[it]} {it}" for it in VERDICTS))
    is_precise = 100 * (counts["real"] + counts["benign"]) >= REQUIRED_PERCENT * len(sample)
    return int(not sample or not is_precise or counts["unlabelled"] > 0)


if __name__ == "__main__":
    sys.exit(main())
