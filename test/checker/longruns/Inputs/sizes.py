"""Draws libraries with a size and with random written orders, and compares default `relax` at a large
size with exhaustive exploration at size 2.

A family is a header in which LOAD, STORE, UPDATE and FENCE stand for orders. The orders that `relax`
leaves at the large size must pass at size 2. If the written ones do not, it must not verify at all.
"""

import argparse
import collections
import json
import pathlib
import random
import re
import subprocess
import sys
import tempfile

BITS = {"relaxed": 0, "acquire": 1, "release": 2, "acq_rel": 3, "seq_cst": 7}
ORDERS = {"LOAD": ["relaxed", "acquire", "seq_cst"], "STORE": ["relaxed", "release", "seq_cst"],
          "UPDATE": list(BITS), "FENCE": ["acquire", "release", "acq_rel", "seq_cst"]}
HOLE = re.compile(r"\b(LOAD|STORE|UPDATE|FENCE)\b")


class Family:
    def __init__(self, path, unfence, folder):
        self.name, self.text, self.unfence = path.stem, path.read_text(), unfence
        self.file = folder / f"{self.name}.cpp"
        self.small = ["--bounded-only", "--bound=" + re.search(r"// bound: (\d+)", self.text)[1]]
        self.kinds = HOLE.findall(self.text)
        self.least = None

    def write(self, orders):
        rest = iter(orders)
        self.file.write_text(HOLE.sub(lambda _: f"std::memory_order_{next(rest)}", self.text))

    def run(self, verb, size, *options):
        done = subprocess.run([self.unfence, verb, self.file, "--format=json", *options, "--",
                               f"-DSIZE={size}"], capture_output=True, text=True, check=False)
        if not done.stdout:
            sys.exit(done.stderr)
        return json.loads(done.stdout)

    def draw(self, dice):
        """Orders at or above a minimal set, and sometimes with one below it."""
        if self.least is None:
            self.write(["seq_cst"] * len(self.kinds))
            report = self.run("relax", 2, *self.small)
            assert report["verdict"] == "verified", self.name
            self.least = [BITS[site["suggested"]] for site in report["sites"]
                          if site["operation"] != "cas-failure" and site["current"] == "seq_cst"]
            assert len(self.least) == len(self.kinds), self.name
        enough = [[order for order in ORDERS[kind] if BITS[order] & least == least]
                  for kind, least in zip(self.kinds, self.least)]
        orders = [dice.choice(choices) for choices in enough]
        if dice.random() < 0.25:
            place = dice.randrange(len(orders))
            orders[place] = dice.choice(ORDERS[self.kinds[place]])
        return orders


def try_one(family, dice):
    orders, size = family.draw(dice), dice.choice([dice.randrange(20, 200), dice.randrange(200, 3000)])
    family.write(orders)
    is_right = family.run("check", 2, *family.small)["verdict"] == "verified"
    report = family.run("relax", size, "--fix")
    what = f"{family.name} at size {size} with {' '.join(orders)}"
    if report["verdict"] != "verified":
        return ("rejected as wrong", None) if not is_right and report["verdict"] == "violation" else (
            "failed", f"{what}: {report['verdict']}")
    if not is_right:
        return "failed", f"{what}: verified, but wrong at size 2"
    if family.run("check", 2, *family.small)["verdict"] != "verified":
        return "failed", f"{what}: too weak\n{family.file.read_text()}"
    withheld = any(site["withheld"] for site in report["sites"])
    return "relaxed soundly, with some orders withheld" if withheld else "relaxed soundly", None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("unfence")
    parser.add_argument("families", type=pathlib.Path)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1, help="of the first library")
    given = parser.parse_args()
    outcomes = collections.Counter()
    with tempfile.TemporaryDirectory() as folder:
        families = [Family(path, given.unfence, pathlib.Path(folder))
                    for path in sorted(given.families.glob("*.h"))]
        for seed in range(given.seed, given.seed + given.count):
            outcome, problem = try_one(families[seed % len(families)], random.Random(seed))
            outcomes[outcome] += 1
            if problem:
                print(f"seed {seed}: {problem}", flush=True)
    print(f"{given.count} libraries:", ", ".join(f"{n} {what}" for what, n in outcomes.most_common()))
    return int("failed" in outcomes)


if __name__ == "__main__":
    sys.exit(main())
