#!/usr/bin/env python3
"""Breaks a scratch copy of the checker in one way at a time, and expects the oracle to notice."""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]


class Mutation(NamedTuple):
    name: str
    file: str
    old: str
    new: str


MUTATIONS = [
    Mutation("drop-atomicity", "explore/Explorer.cpp",
             "G.followsItsSource(G[G.writeAt(W.Location, After + 1)])", "false"),
    Mutation("drop-read-coherence", "graph/Graph.cpp",
             "Floor = std::max(Floor, slotOf(Read.Source));", "{}"),
    Mutation("drop-psc-between-fences", "models/SeqCst.cpp",
             "return fencePrecedesFence(G, A, B);", "return false;"),
    Mutation("psc-follows-all-happens-before", "models/SeqCst.cpp",
             "return accessPrecedesAccess(G, A, Leaving, B);",
             "return A.isIn(B.HappensBefore) || accessPrecedesAccess(G, A, Leaving, B);"),
    Mutation("drop-release-sequences", "graph/Graph.cpp",
             "E.Released.join((*this)[Read.Source].Released);", "{}"),
    Mutation("relaxed-reads-acquire", "graph/Graph.cpp",
             "E.Source != NoEvent && acquires(E.Order)", "E.Source != NoEvent"),
    Mutation("ignore-failure-order", "explore/Explorer.cpp",
             "FailureOrder = Next.FailureOrder;", "FailureOrder = Next.Order;"),
    Mutation("never-fail-spuriously", "explore/Explorer.cpp", "Weak = Next.Weak;", "Weak = false;"),
    Mutation("skip-a-revisit", "explore/Explorer.cpp",
             "if (Stamp < Oldest || Stopped)", "if (Stamp < Oldest || Stopped || Stamp % 16 == 0)"),
    Mutation("revisit-twice", "explore/Explorer.cpp", "if (E.Spurious || (E.Source", "if ((E.Source"),
    Mutation("waits-miss-a-write", "explore/Explorer.cpp",
             "indexOf(Source) >= Waiting->Stamp", "indexOf(Source) > Waiting->Stamp"),
    Mutation("hang-on-stale-values", "explore/Ending.cpp",
             "return G[Later].isIn(Busy);", "return Later == NoEvent;"),
    Mutation("symmetry-never-declines", "explore/Symmetry.cpp",
             "mark(G, E, OnCycle);", "{}"),
    Mutation("clients-add-no-edges", "refinement/Refinement.cpp",
             "Result = findBreach(Larger, Excluded);", "{}"),
    Mutation("clients-ignore-seq-cst", "refinement/Refinement.cpp",
             "return Axiom.holds(WithEdges);", "return true;"),
    Mutation("hand-over-needs-no-order", "specs/Sequential.h",
             "All &= H.Synchronises(Source, Call);", "All |= H.Synchronises(Source, Call);"),
    Mutation("relaxed-fence-keeps-order", "models/LoadBuffering.cpp",
             "if (Now != MemoryOrder::Relaxed) Own.Open", "Own.Open"),
    Mutation("trials-find-one-cycle", "verify/RaceTrials.cpp",
             "IsStopped = !All.run(G, Finder.find(G));", "(void)Finder;"),
    Mutation("read-may-precede-its-source", "graph/Graph.cpp",
             "Coherent &= !E.isIn((*this)[E.Source].HappensBefore);", "{}"),
    Mutation("search-ignores-cost", "search/OrderSolver.cpp",
             "Sites[I].Cost[indexOf(Order)] * CostUnit", "0 * CostUnit"),
    Mutation("search-learns-too-much", "search/OrderSolver.cpp",
             "if (Refutes(Attempt)) Strongest[Begin] = Order;",
             "if (Order != Ceiling[Begin]) Strongest[Begin] = Order;"),
]


def run_quietly(*command: str | Path) -> None:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{done.stdout}{done.stderr}mutate: {command[0]} failed")


def copy_sources(target: Path) -> None:
    listed = subprocess.run(["git", "ls-files", "-z"], cwd=ROOT, capture_output=True, check=True)
    for name in map(os.fsdecode, filter(None, listed.stdout.split(b"\0"))):
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, target / name)


def first_failure(build: Path) -> str | None:
    """Builds and runs the quick oracle tests. Returns the name of the first that fails."""
    run_quietly("cmake", "--build", build, "--target", "OracleTest")
    done = subprocess.run([build / "test/oracle/OracleTest", "--gtest_fail_fast"],
                          env={**os.environ, "UNFENCE_ORACLE_SHRINK": "0"},
                          capture_output=True, text=True, check=False)
    if done.returncode == 0:
        return None
    # A test that crashes prints only that it started.
    names: list[str] = (re.findall(r"\[ +FAILED +\] (\S+)", done.stdout)
                        or re.findall(r"\[ RUN +\] (\S+)", done.stdout)[-1:])
    return names[0]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="default: every mutation")
    names = parser.parse_args().names
    for name in set(names) - {mutation.name for mutation in MUTATIONS}:
        parser.error(f"there is no mutation '{name}'")
    chosen = [mutation for mutation in MUTATIONS if not names or mutation.name in names]
    for mutation in chosen:
        if (ROOT / "checker" / mutation.file).read_text().count(mutation.old) != 1:
            sys.exit(f"mutate: {mutation.name} no longer fits checker/{mutation.file}; update it")

    survivors = 0
    with tempfile.TemporaryDirectory(prefix="unfence-mutate-") as folder:
        source, build = Path(folder), Path(folder, "build")
        copy_sources(source)
        run_quietly("cmake", "-S", source, "-B", build, "-G", "Ninja",
                    "-DCMAKE_C_COMPILER=clang-19", "-DCMAKE_CXX_COMPILER=clang++-19")
        if failure := first_failure(build):
            sys.exit(f"mutate: {failure} fails without a mutation")
        for mutation in chosen:
            file = source / "checker" / mutation.file
            original = file.read_text()
            file.write_text(original.replace(mutation.old, mutation.new))
            failure = first_failure(build)
            file.write_text(original)
            survivors += failure is None
            print(f"{mutation.name}: {f'caught by {failure}' if failure else 'NOT CAUGHT'}",
                  flush=True)
    return 1 if survivors else 0


if __name__ == "__main__":
    sys.exit(main())
