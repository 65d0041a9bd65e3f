"""Looks for deadlocks that are known: fixed bugs of released libraries, and two in the JDK's own classes.

One is found if a `deadlock` warning has a location in each of its files. The run fails if one is missed.
"""

import argparse
import sys
from pathlib import Path
from typing import Any

from library import check, tool

DBCP, POOL = "commons-dbcp:commons-dbcp", "commons-pool:commons-pool"
IN_LIBRARIES = [
    ("LOGGING-119", ["commons-logging:commons-logging:1.1.1"], {"WeakHashtable"}),
    ("Joda-Time 171", ["joda-time:joda-time:2.4"], {"DateTimeZone", "FixedDateTimeZone"}),
    ("DBCP-65", [f"{DBCP}:1.2.1", f"{POOL}:1.2"], {"PoolingConnection", "GenericKeyedObjectPool"}),
    # It was reported against 1.2.2, which has no sources jar.
    ("DBCP-270", [f"{DBCP}:1.2.1", f"{POOL}:1.3"], {"PoolableConnection", "AbandonedTrace", "GenericObjectPool"}),
]
IN_THE_JDK = ["java.lang.StringBuffer.append", "java.util.Hashtable.equals"]


def sources(coordinates: str) -> Path:
    jar = Path(tool("fetch-jars", f"{coordinates}:sources"))
    tool("unpack", str(jar), str(jar.with_suffix("")))
    return jar.with_suffix("")


def deadlocks(options: argparse.Namespace, *paths: Path) -> list[dict[str, Any]]:
    return [it for it in check(options.prfjc, options.jdk, "", *paths, infer=True) if it["code"] == "deadlock"]


def files_of(finding: dict[str, Any]) -> set[str]:
    return {Path(place["file"]).stem for place in [finding, *finding["related"]]}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prfjc")
    parser.add_argument("jdk")
    parser.add_argument("java_base", type=Path)
    options = parser.parse_args()

    rows = []
    for name, libraries, files in IN_LIBRARIES:
        found = deadlocks(options, *(sources(it) for it in libraries))
        rows.append((name, any(files <= files_of(it) for it in found), len(found)))
    found = deadlocks(options, options.java_base)
    rows += [(symbol, any(it["symbol"] == symbol for it in found), len(found)) for symbol in IN_THE_JDK]
    for name, is_found, count in rows:
        print(f"{'found' if is_found else 'MISSED':7}{name}, among {count} warnings")
    return int(not all(is_found for _, is_found, _ in rows))


if __name__ == "__main__":
    sys.exit(main())
