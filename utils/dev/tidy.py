"""Runs clang-tidy on the files given, as cheaply as it can. Called by utils/lint.

clang-tidy spends most of its time walking system headers. So the files of one folder that share
their flags are joined into one translation unit, as text, which keeps the checks that look only at
the main file. A file that passed is skipped until it, a header it reads, its flags, the
configuration or clang-tidy changes.
"""

import argparse
import bisect
import collections
import concurrent.futures
import dataclasses
import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

TIDY, CLANG, SCANNER = "clang-tidy-19", "clang-19", "clang-scan-deps-19"
ROOT = Path(__file__).resolve().parents[2]
DIAGNOSTIC = re.compile(r"^(.+?):(\d+):\d+: (?:fatal )?(?:error|warning): ", re.MULTILINE)


@dataclasses.dataclass
class Unit:
    file: Path
    flags: tuple[str, ...]
    # Exists if the unit passed as it is now. None if what it reads is unknown.
    stamp: Path | None = None


def run(command: list[str], folder: Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          text=True, errors="replace", check=False)


def read_database(build: Path) -> dict[Path, tuple[str, ...]]:
    """The flags of each file. One that is compiled inside a unity file has that file's."""
    flags: dict[Path, tuple[str, ...]] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        files = [entry["file"]]
        if Path(entry["file"]).parent.name == "Unity":
            files = re.findall(r'^#include "(.+)"', Path(entry["file"]).read_text(), re.MULTILINE)
        for file in files:
            flags.setdefault(Path(file).resolve(), tuple(words[1:words.index("-o")]))
    return flags


@functools.cache
def digest(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()


@functools.cache
def configurations(folder: Path) -> list[Path]:
    candidates = (above / ".clang-tidy" for above in (folder, *folder.parents))
    return [file for file in candidates if file.is_file()]


def assign_stamps(units: list[Unit], build: Path, cache: Path) -> None:
    clang = str(Path(run([CLANG, "-print-prog-name=clang"], build).stdout.strip()).resolve())
    with tempfile.NamedTemporaryFile("w", suffix=".json") as database:
        json.dump([{"directory": str(build), "file": str(unit.file),
                    "arguments": [clang, *unit.flags, "-c", str(unit.file)]} for unit in units],
                  database)
        database.flush()
        # A file that cannot be scanned gets no stamp, and clang-tidy says what is wrong with it.
        scan = subprocess.run([SCANNER, "-format=experimental-full", "-compilation-database",
                               database.name], capture_output=True, text=True, check=False)
    reads = {Path(command["input-file"]): command["file-deps"]
             for scanned in json.loads(scan.stdout or "{}").get("translation-units", [])
             for command in scanned["commands"]}
    tool = run([TIDY, "--version"], build).stdout + digest(Path(__file__))
    for unit in units:
        if unit.file not in reads:
            continue
        inputs = {Path(file) for file in reads[unit.file]}
        inputs = inputs.union(*(configurations(file.parent) for file in inputs))
        # Without the checkout's place, so that checkouts can share a cache.
        key = [tool, [flag.replace(str(ROOT), "") for flag in unit.flags],
               sorted((str(file).removeprefix(str(ROOT)), digest(file)) for file in inputs)]
        unit.stamp = cache / hashlib.sha256(json.dumps(key).encode()).hexdigest()


class Joined:
    """Several units as one file, which seems to lie beside them and so has their configuration."""

    def __init__(self, units: list[Unit], scratch: Path) -> None:
        self.units = units
        self.file = units[0].file.with_stem("joined-for-lint")
        self.starts: list[int] = []
        lines: list[bytes] = []
        included: set[bytes] = set()
        for unit in units:
            self.starts.append(len(lines) + 1)
            own = unit.file.read_bytes().splitlines()
            includes = {line for line in own if line.startswith(b"#include")}
            # Repeating another file's include is no fault, but repeating one's own is.
            lines += [line + b" // NOLINT(readability-duplicate-include)"
                      if line in included and own.count(line) == 1 else line for line in own]
            included |= includes
        self.copy, self.overlay = scratch / self.file.name, scratch / "overlay.json"
        self.copy.write_bytes(b"\n".join(lines) + b"\n")
        self.overlay.write_text(json.dumps({
            "version": 0, "use-external-names": False,
            "roots": [{"type": "file", "name": str(self.file),
                       "external-contents": str(self.copy)}]}))

    def blamed(self, output: str) -> list[Unit]:
        """The units that the diagnostics lie in. Empty if they all lie in headers."""
        indices = {bisect.bisect(self.starts, int(line)) - 1
                   for file, line in DIAGNOSTIC.findall(output)
                   if Path(file) in (self.file, self.copy)}
        return [self.units[index] for index in sorted(indices)]


def record(units: list[Unit]) -> None:
    for unit in units:
        if unit.stamp:
            unit.stamp.touch()


def check(units: list[Unit], build: Path) -> bool:
    """Checks units that share a folder and flags, and prints what is wrong."""
    if not units:
        return True
    flags = units[0].flags
    if len(units) == 1:
        result = run([TIDY, "--quiet", str(units[0].file), "--", *flags], build)
    else:
        with tempfile.TemporaryDirectory() as scratch:
            joined = Joined(units, Path(scratch))
            # Files that define the same names are set apart before the slow part.
            result = run([CLANG, *flags, "-fsyntax-only", "-ferror-limit=0", "-iquote",
                          str(joined.file.parent), str(joined.copy)], build)
            if result.returncode != 0:
                apart = joined.blamed(result.stdout)
                if len(apart) in (0, len(units)):
                    apart = units[len(units) // 2:]
                rest = [unit for unit in units if unit not in apart]
                return all([check(rest, build), check(apart, build)])
            result = run([TIDY, "--quiet", f"--vfsoverlay={joined.overlay}", str(joined.file), "--",
                          *flags], build)
        # Alone, a file gets its own line numbers, and no finding that only the joining caused.
        if apart := joined.blamed(result.stdout):
            rest = [unit for unit in units if unit not in apart]
            if all(file == str(joined.file) for file, _ in DIAGNOSTIC.findall(result.stdout)):
                record(rest)
                rest = []
            return all([check(rest, build), *(check([unit], build) for unit in apart)])
    if result.returncode == 0:
        record(units)
    else:
        print(re.sub(r"^\d+ warnings? generated\.\n", "", result.stdout, flags=re.MULTILINE),
              end="", flush=True)
    return result.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, required=True)
    parser.add_argument("--cache", type=Path, required=True)
    parser.add_argument("files", type=Path, nargs="+")
    arguments = parser.parse_args()
    build = arguments.build.resolve()
    arguments.cache.mkdir(parents=True, exist_ok=True)

    database = read_database(build)
    units = []
    for file in (given.resolve() for given in arguments.files):
        # What the build does not compile, such as the examples, unfence does.
        standard = () if file.suffix == ".c" else ("-std=c++20",)
        units.append(Unit(file, database.get(file, (*standard, f"-I{ROOT}", f"-I{build}/include"))))
    assign_stamps(units, build, arguments.cache)

    groups = collections.defaultdict(list)
    for unit in units:
        if not (unit.stamp and unit.stamp.exists()):
            groups[unit.file.parent, unit.file.suffix, unit.flags].append(unit)
    print(f"unfence: {TIDY}: {sum(map(len, groups.values()))} of {len(units)} files have not passed "
          "before", file=sys.stderr, flush=True)
    with concurrent.futures.ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        passed = pool.map(functools.partial(check, build=build),
                          sorted(groups.values(), key=len, reverse=True))
        return 0 if all(list(passed)) else 1


if __name__ == "__main__":
    sys.exit(main())
