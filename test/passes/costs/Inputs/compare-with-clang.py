"""Checks that each change of instructions in a report is the one in Clang's assembly.

usage: compare-with-clang.py REPORT BEFORE.s AFTER.s SOURCE
Each line of SOURCE that the report names defines one function.
"""

import collections
import pathlib
import re
import sys

report, before, after, source = (pathlib.Path(name).read_text() for name in sys.argv[1:])
MEMORY = re.compile(r"lock |xchg|mfence|dmb|fence|(lw|i)?sync|ld|st|cas|swp|lr\.|sc\.|amo|l.arx")


def instructions(assembly, function):
    body = assembly.split(f"\n{function}:")[1].split(".size")[0]
    found = collections.Counter()
    for words in (line.split() for line in body.splitlines()):
        name = words[0] if words else ""
        if name in ("lock", "dmb", "fence"):
            name += " " + "".join(words[1:3] if name == "fence" else words[1:2])
        if MEMORY.match(name):
            found[name] += 1
    return found


def listed(text):
    found = collections.Counter()
    for item in filter(None, text.split(", ")):
        name, _, count = item.partition(" ×")
        found[name] += int(count or 1)
    return found


for line, details in re.findall(r"^\S+:(\d+):\d+: warning:.*\n((?: .*\n)+)", report, re.M):
    function = re.search(r"(\w+)\(", source.splitlines()[int(line) - 1])[1]
    change = re.search(r"= [\w+-]+: (.*?)(?: → (.*)| gone)$", details, re.M)
    shown = (listed(change[1]), listed(change[2] or "")) if change else (listed(""), listed(""))
    old, new = instructions(before, function), instructions(after, function)
    assert shown == (old - new, new - old), f"{function}: {shown}, but Clang {old} → {new}"
    print(function, change[0] if change else "= the same")
