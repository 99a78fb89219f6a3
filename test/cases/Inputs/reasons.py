"""reasons.py UNFENCE FOLDER TRACE: replays why each order that `relax` keeps in FOLDER is needed."""

import json
import pathlib
import subprocess
import sys
from typing import Any

unfence, folder, trace = sys.argv[1], pathlib.Path(sys.argv[2]), pathlib.Path(sys.argv[3])


def report(*arguments: str | pathlib.Path) -> Any:
    command = [unfence, *arguments, "--format=json"]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout)


def relax(source: pathlib.Path, *options: str) -> Any:
    return report("relax", source, "--bound=3", f"--save-trace={trace}", *options)


def replay_reasons(source: pathlib.Path) -> None:
    found = relax(source)
    if found["verdict"] == "violation":
        # Some examples also show a spec that they do not meet.
        holds = [check["name"] for check in found["checks"] if check["verdict"] == "verified"]
        found = relax(source, "--filter=" + holds[0])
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
    print(source.name, len(reasons), "reasons")


for example in sorted(folder.glob("*.cpp")):
    replay_reasons(example)
