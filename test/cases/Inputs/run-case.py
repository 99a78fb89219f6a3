"""usage: run-case.py UNFENCE FILE...    Runs the commands that each case lists.

`// run: relax --fix; check -- -DSIZE=2` gives commands for a fresh copy of the file. Each must
verify, unless it ends in `=> OUTCOME`: a verdict, a kind of violation, or `unchanged`. After code,
`// == release relaxed` gives the orders to be suggested on that line, and `// >= acquire` the least.
"""
import json
import pathlib
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from typing import Any

SECONDS = 600
BITS = {"relaxed": 0, "acquire": 1, "release": 2, "acq_rel": 3, "seq_cst": 7}
Report = dict[str, Any]


def outcomes(report: Report) -> set[str]:
    found = {report.get("verdict", "error")}
    found |= {c["violation"]["kind"] for c in report.get("checks", []) if c.get("violation")}
    if "verified" in found and all(s["suggested"] == s["current"] for s in report["sites"]):
        found.add("unchanged")
    return found


def code_of(case: pathlib.Path) -> str:
    return re.sub(r"//.*", "", case.read_text())


def wrong_mark(report: Report, case: pathlib.Path) -> str:
    for number, line in enumerate(case.read_text().splitlines(), 1):
        if not (mark := re.search(r"\S\s+// (==|>=) (.+)$", line)):
            continue
        sites = [s for s in report["sites"] if s["file"].endswith(case.name) and s["line"] == number]
        sites.sort(key=lambda s: (s["operation"] == "cas-failure", s["column"]))
        got, wanted = [s["suggested"] for s in sites], mark[2].split()
        covers = len(got) >= len(wanted) and all(
            BITS[have] & BITS[need] == BITS[need] for have, need in zip(got, wanted))
        if not (got == wanted if mark[1] == "==" else covers):
            return f"line {number}: {' '.join(got) or 'no site'}, wanted {mark[1]} {mark[2]}"
    return ""


def run_step(unfence: str, step: str, case: pathlib.Path, folder: str) -> str:
    command, _, expected = step.partition("=>")
    verb, *options = shlex.split(command)
    try:
        done = subprocess.run([unfence, verb, case.name, "--format=json", *options], cwd=folder, check=False,
                              capture_output=True, text=True, errors="replace", timeout=SECONDS)
    except subprocess.TimeoutExpired:
        return f"no answer in {SECONDS} s"
    report = json.loads(done.stdout) if done.stdout.startswith("{") else {}
    found = outcomes(report)
    texts = {"says": done.stdout + done.stderr, "wrote": code_of(pathlib.Path(folder, case.name))}
    wanted = [want.partition(":") for want in (expected.strip() or "verified").split("|")]
    if not any(text in texts[kind] if text else kind in found for kind, _, text in wanted):
        return "got " + " ".join(sorted(found))
    if "verified" in found and done.returncode != 0:
        return f"exit status {done.returncode}"
    marked = verb != "check" and "--fix" not in options and "verified" in found
    return wrong_mark(report, case) if marked else ""


def run_case(unfence: str, case: pathlib.Path) -> str:
    """Returns what went wrong first, or nothing."""
    runs = re.findall(r"^// run: (.+)$", case.read_text(), re.MULTILINE)
    for run in runs:
        with tempfile.TemporaryDirectory() as folder:
            shutil.copyfile(case, pathlib.Path(folder, case.name))
            for step in run.split(";"):
                if problem := run_step(unfence, step, case, folder):
                    return f"{step.strip()}: {problem}"
    return "" if runs else "no 'run:' line"


def main() -> int:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    unfence, *paths = (pathlib.Path(argument).resolve() for argument in sys.argv[1:])
    cases = [case for path in paths for case in (sorted(path.glob("*.c*")) if path.is_dir() else [path])]
    failed = []
    for case in cases:
        if problem := run_case(str(unfence), case):
            failed.append(case.stem)
            print(f"{case.parent.name}/{case.name}: {problem}", flush=True)
    print(f"{len(cases) - len(failed)}/{len(cases)}", *failed)
    return int(bool(failed) or not cases)


if __name__ == "__main__":
    sys.exit(main())
