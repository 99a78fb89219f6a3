#!/usr/bin/env python3
"""Times unfence, whole process, and prints medians and peak memory as Markdown tables.

If GENMC names a binary, it is timed on the same inputs and the ratios are printed too. For its
linearizability check, GENMC_QUEUE_SPEC and GENMC_STACK_SPEC name its spec files.
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CLOSED = ROOT / "test/cases/Inputs/bench"
LIBRARIES = ROOT / "test/cases/Inputs/libraries"
ALGORITHMS = ROOT / "utils/dev/benchmarks"


@dataclass
class Timing:
    seconds: float
    peak_mb: float
    output: str

    def executions(self) -> str:
        check = json.loads(self.output)["checks"][0]
        return f"{check['executions']:,} + {check['blocked']:,}"


def run_once(command: Sequence[str | Path]) -> Timing:
    """The peak is that of the largest process that the command starts."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=output, stderr=errors) as process:
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode != 0:
            sys.exit(f"exit status {process.returncode} from {' '.join(map(str, command))}\n"
                     f"{output.read()}{errors.read()}")
        return Timing(seconds, usage.ru_maxrss / 1024, output.read())


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def header(title: str, *cells: str) -> None:
    print(f"\n## {title}\n")
    row(*cells)
    row(*["---"] * len(cells))


class Benchmarks:
    def __init__(self, unfence: Path, runs: int, rival_runs: int) -> None:
        self.unfence = unfence
        self.runs = runs
        self.rival_runs = rival_runs
        self.genmc = os.environ.get("GENMC")

    def measure(self, command: Sequence[str | Path], runs: int) -> Timing:
        timings = [run_once(command) for _ in range(runs)]
        return Timing(statistics.median(t.seconds for t in timings),
                      max(t.peak_mb for t in timings), timings[0].output)

    def ours(self, goal: str, *arguments: str | Path) -> Timing:
        return self.measure([self.unfence, goal, "--format=json", *arguments], self.runs)

    def compare(self, name: str, ours: Timing, rival: Sequence[str | Path] | None) -> float | None:
        cells = [name, ours.executions(), f"{ours.seconds:.2f} s", f"{ours.peak_mb:.0f} MB"]
        if not self.genmc or rival is None:
            row(*cells, "", "")
            return None
        seconds = self.measure([self.genmc, "-rc11", "-disable-estimation", *rival], self.rival_runs).seconds
        row(*cells, f"{seconds:.1f} s", f"{seconds / ours.seconds:.1f}×")
        return seconds / ours.seconds

    def closed(self) -> None:
        header("Closed programs", "Case", "Complete + blocked", "Time", "Peak", "GenMC", "Ratio")
        ratios = [self.compare(case.name, self.ours("check", case, "--no-symmetry"), [case])
                  for case in sorted(CLOSED.glob("*.c"))]
        if known := [ratio for ratio in ratios if ratio]:
            print(f"\nGeometric mean: {statistics.geometric_mean(known):.1f}×")

    def algorithm(self, name: str, pushes: int, pops: int, *options: str) -> Timing:
        return self.ours("check", ALGORITHMS / "check.cpp", ALGORITHMS / f"{name}.c", *options,
                         f"--calls=push:{pushes},pop:{pops}", "--", *defines(name))

    def libraries(self) -> None:
        header("Libraries at 4+4 calls", "Algorithm", "Complete + blocked", "Time", "Peak", "GenMC",
               "Ratio")
        for name in ("herlihy-wing", "treiber", "michael-scott"):
            spec = os.environ.get("GENMC_STACK_SPEC" if defines(name) else "GENMC_QUEUE_SPEC")
            rival: list[str | Path] = [f"--check-lin-spec={spec}", "--", *defines(name), "-include",
                                       "genmc.h", "-include", ALGORITHMS / f"{name}.c",
                                       ALGORITHMS / "client.c"]
            self.compare(name, self.algorithm(name, 4, 4), rival if spec else None)

    def deep(self) -> None:
        header("Higher bounds", "Algorithm", "Calls", "Complete + blocked", "Time", "Peak")
        for name, pushes, pops in (("herlihy-wing", 5, 4), ("treiber", 5, 5),
                                   ("michael-scott", 5, 5)):
            timing = self.algorithm(name, pushes, pops)
            row(name, f"{pushes}+{pops}", timing.executions(), f"{timing.seconds:.2f} s",
                f"{timing.peak_mb:.0f} MB")

    def relax(self) -> None:
        header("A search against a check of its answer", "Case", "Bound", "relax", "check", "Ratio")
        for name, bound in (("herlihy-wing.cpp", 8), ("treiber.cpp", 9)):
            searched = self.ours("relax", LIBRARIES / name, f"--bound={bound}", "--bounded-only")
            with tempfile.TemporaryDirectory() as folder:
                answer = shutil.copyfile(LIBRARIES / name, Path(folder) / name)
                run_once([self.unfence, "relax", answer, f"--bound={bound}", "--fix"])
                checked = self.ours("check", answer, f"--bound={bound}")
            row(name, str(bound), f"{searched.seconds:.2f} s", f"{checked.seconds:.2f} s",
                f"{searched.seconds / checked.seconds:.2f}×")

    def workers(self) -> None:
        header("Workers", "Case", "Complete + blocked", "One", "Two", "Ratio", "Peak")
        for name, size in (("counter.c", 10), ("treiber.c", 8)):
            one, two = (self.ours("check", CLOSED / name, f"--jobs={jobs}", "--", f"-DN={size}")
                        for jobs in (1, 2))
            row(f"{name} -DN={size}", one.executions(), f"{one.seconds:.2f} s",
                f"{two.seconds:.2f} s", f"{one.seconds / two.seconds:.2f}×", f"{one.peak_mb:.0f} MB")

    def examples(self) -> None:
        header("Examples with default options", "Example", "Bound", "Time", "Peak")
        for name in ("treiber-stack", "michael-scott-queue", "ticket-lock"):
            timing = self.ours("relax", ROOT / "examples" / f"{name}.cpp")
            bound = min(check["bound"] for check in json.loads(timing.output)["checks"])
            row(name, str(bound), f"{timing.seconds:.2f} s", f"{timing.peak_mb:.0f} MB")


def defines(algorithm: str) -> list[str]:
    return ["-DSTACK"] if algorithm == "treiber" else []


def main() -> None:
    tables: dict[str, Callable[[Benchmarks], None]] = {
        "closed": Benchmarks.closed, "libraries": Benchmarks.libraries, "deep": Benchmarks.deep,
        "relax": Benchmarks.relax, "workers": Benchmarks.workers, "examples": Benchmarks.examples}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=list(tables), help="a table; may repeat")
    parser.add_argument("--runs", type=int, default=5, help="of each unfence command (default 5)")
    parser.add_argument("--genmc-runs", type=int, default=3, help="of each GenMC one (default 3)")
    parser.add_argument("--unfence", type=Path, default=ROOT / "build/bin/unfence")
    given = parser.parse_args()
    if min(given.runs, given.genmc_runs) < 1:
        parser.error("a median needs at least one run")
    for tool in filter(None, (given.unfence, os.environ.get("GENMC"))):
        if not shutil.which(tool):
            parser.error(f"cannot run '{tool}'")
    benchmarks = Benchmarks(given.unfence, given.runs, given.genmc_runs)
    for name in given.only or tables:
        tables[name](benchmarks)


if __name__ == "__main__":
    main()
