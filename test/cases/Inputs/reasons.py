"""reasons.py UNFENCE PATH TRACE BOUND [OPTION]...: replays why each order that `relax` keeps is needed.

PATH is a source file or a folder of them.
"""

import json
import pathlib
import subprocess
import sys
from typing import Any

unfence, path, trace, bound = sys.argv[1], pathlib.Path(sys.argv[2]), sys.argv[3], sys.argv[4]


def report(*arguments: str | pathlib.Path) -> Any:
    command = [unfence, *arguments, "--format=json"]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout)


def relax(source: pathlib.Path, *options: str) -> Any:
    return report("relax", source, f"--bound={bound}", f"--save-trace={trace}", *sys.argv[5:],
                  *options)


def replay_reasons(source: pathlib.Path, *options: str) -> int:
    found = relax(source, *options)
    if found["verdict"] == "violation" and not options:
        # Some examples also show a spec that they do not meet.
        holds = [check["name"] for check in found["checks"] if check["verdict"] == "verified"]
        assert holds, source
        return sum(replay_reasons(source, "--filter=" + name) for name in holds)
    assert found["verdict"] == "verified", source

    sites = found["sites"]
    for site, following in zip(sites, sites[1:] + [None]):
        kept = site["exercised"] and not site["pinned"] and site["suggested"] != "relaxed"
        covers_failure = site["operation"] == "cas" and following["suggested"] == site["suggested"]
        assert site["reasons"] or not kept or covers_failure, site
    reasons = [(site, reason) for site in sites for reason in site["reasons"]]
    replayed = report("replay", trace)["checks"] if reasons else []
    assert len(replayed) == len(reasons), source
    for (site, reason), check in zip(reasons, replayed):
        weakened = f"{site['file']}:{site['line']}:{site['column']} is {reason['weakened']}"
        assert any(weakened in assumption for assumption in check["assumptions"]), check
        assert check["verdict"] == "violation", (site, check)
        assert reason["kind"] in (check["violation"]["kind"], "load-buffering"), (site, check)
    return len(reasons)


for example in sorted(path.glob("*.cpp")) if path.is_dir() else [path]:
    print(example.name, replay_reasons(example), "reasons")
