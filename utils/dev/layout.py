#!/usr/bin/env python3
"""Checks the rules of docs/contributing.md for where sources lie and what they include."""

import collections
import graphlib
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TOPS = ["checker", "runtime", "passes", "utils/unfence"]
INCLUDE = re.compile(r'^#include ["<](.+)[">]', re.MULTILINE)


def faults(sources: list[Path]) -> Iterator[str]:
    folders_of = collections.defaultdict(set)
    uses: dict[Path, set[Path]] = collections.defaultdict(set)
    for source in sources:
        folders_of[source.stem].add(source.parent)
        if str(source.parent) in TOPS:
            yield f"{source} lies in no folder below {source.parent}"
        for header in map(Path, INCLUDE.findall((ROOT / source).read_text())):
            if header in sources and header.parent != source.parent:
                uses[source.parent].add(header.parent)
            outside = header.parts[0] in ("llvm", "clang", "runtime", "passes", "utils")
            if source.parts[0] == "checker" and outside:
                yield f"{source} includes {header}"
    for name, folders in folders_of.items():
        if len(folders) > 1:
            yield f"{name} names sources in {' and '.join(sorted(map(str, folders)))}"
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        yield "folders include each other: " + " -> ".join(map(str, reversed(error.args[1])))


def main() -> int:
    listed = subprocess.run(["git", "ls-files", "--", *TOPS], cwd=ROOT, capture_output=True,
                            text=True, check=True).stdout.splitlines()
    found = list(faults([Path(name) for name in listed if name.endswith((".h", ".hpp", ".cpp"))]))
    for fault in found:
        print(f"layout: {fault}", file=sys.stderr)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
