"""Checks libraries unchanged, and compares the findings with a list in which each has a verdict.

The list is tab-separated: library, place, severity, code, symbol, verdict, reason. A difference is shown as a diff and
fails the run, as does an error whose verdict is `false`.
"""

import argparse
import difflib
import sys
from collections import Counter
from pathlib import Path

from library import Library, check

KEY_COLUMNS = 5
VERDICTS = ("true", "harmless", "false")


def rows_of(options: argparse.Namespace, library: Library) -> list[str]:
    rows = []
    findings = check(options.prfjc, options.jdk, library.dependencies, library.sources, infer=bool(options.inferred))
    for finding in (it for it in findings if options.inferred in (None, it["code"])):
        place = f"{Path(finding['file']).name}:{finding['line']}"
        rows.append("\t".join([library.name, place, finding["severity"], finding["code"], finding.get("symbol") or ""]))
    return rows


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prfjc")
    parser.add_argument("jdk")
    parser.add_argument("labels", type=Path)
    parser.add_argument("libraries", nargs="+", metavar="GROUP:ARTIFACT:VERSION")
    parser.add_argument("--inferred", metavar="CODE", help="run the inference, and compare this code's warnings only")
    options = parser.parse_args()

    lines = options.labels.read_text(encoding="utf-8").splitlines()
    labelled = [line.split("\t") for line in lines if not line.startswith("#")]
    expected = ["\t".join(row[:KEY_COLUMNS]) for row in labelled]
    found = [row for it in options.libraries for row in rows_of(options, Library.fetch(it))]
    faults = list(difflib.unified_diff(expected, found, str(options.labels), "prfjc check", lineterm="", n=0))

    counts = Counter((row[2], row[KEY_COLUMNS]) for row in labelled)
    faults += [f"no such verdict: {verdict}" for _, verdict in counts if verdict not in VERDICTS]
    if counts["error", "false"]:
        faults.append("an error is a false alarm")
    for severity in ("error", "warning"):
        print(f"{severity}s:", ", ".join(f"{counts[severity, verdict]} {verdict}" for verdict in VERDICTS))
    for fault in faults:
        print(fault)
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
