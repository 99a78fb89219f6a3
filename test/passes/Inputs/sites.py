"""Runs both plugins on a file, and lists its sites or points, or applies and checks its rewrites.

usage: sites.py LIB_DIR list|points FILE... [-- FLAGS]
       sites.py LIB_DIR fix FILE ORDER[,FAILURE]... [-- FLAGS]
       sites.py LIB_DIR insert FILE [-- FLAGS]

`insert` prints the text with every offered fence, and checks that each is where its hook was.

`fix` gives every editable site each order in turn (or the nearest that it permits), checks that the
result compiles to those orders and still runs, and prints the text for the first order.
"""

import json
import os
import re
import subprocess
import sys
import tempfile


def run(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout


def compiler(path):
    return ["clang"] if path.endswith(".c") else ["clang++", "-std=c++20"]


def survey(lib, paths, flags, scratch):
    modules = [os.path.join(scratch, f"{index}.bc") for index in range(len(paths))]
    for path, module in zip(paths, modules):
        run(*compiler(path), *flags, f"-fplugin={lib}/UnfenceClang.so", "-g", "-O1", "-w",
            "-Xclang", "-disable-llvm-passes", "-c", "-emit-llvm", path, "-o", module)
    linked = modules[0]
    if len(modules) > 1:
        linked = os.path.join(scratch, "linked.bc")
        run("llvm-link", *modules, "-o", linked)
    return json.loads(run("opt", f"-load-pass-plugin={lib}/UnfencePass.so",
                          "-passes=unfence<print>", "-disable-output", linked))


def describe(site):
    state = "editable" if site["rewrites"] or site["operation"] == "cas-failure" else "listed"
    if site["pinned"]:
        state = "pinned: " + site["obstacle"] + (" (untracked)" if site["untracked"] else "")
    return "{} {operation} {written} {callee}({object}) size={size}{} {}".format(
        os.path.basename(site["where"]), " system" if site["system"] else "", state, **site)


def target(site, order, failure):
    if site["operation"] == "cas":
        return [order, failure]
    nearest = {"load": {"release": "relaxed", "acq_rel": "acquire"},
               "store": {"acquire": "relaxed", "acq_rel": "release"}}
    return [nearest.get(site["operation"], {}).get(order, order)]


def orders_of(sites):
    """A relaxed fence may have been removed."""
    return sorted((site["operation"], site["written"]) for site in sites
                  if (site["operation"], site["written"]) != ("fence", "relaxed"))


def fix(lib, path, choices, flags, scratch):
    sites = survey(lib, [path], flags, scratch)["sites"]
    with open(path, "rb") as source:
        original = source.read()
    for choice in choices:
        order, _, failure = choice.partition(",")
        edits, expected = [], [dict(site) for site in sites]
        for index, site in enumerate(sites):
            wanted = target(site, order, failure or "relaxed")
            for rewrite in site["rewrites"]:
                if rewrite["orders"] == wanted:
                    assert site["size"] or site["operation"] == "fence", f"not tied: {site}"
                    edits += rewrite["edits"]
                    for offset, written in enumerate(wanted):
                        expected[index + offset]["written"] = written
        text = original
        for _, offset, length, new in sorted(edits, key=lambda edit: -edit[1]):
            text = text[:offset] + new.encode() + text[offset + length:]
        if choice == choices[0]:
            sys.stdout.buffer.write(text)
        fixed = os.path.join(scratch, os.path.basename(path))
        with open(fixed, "wb") as output:
            output.write(text)
        found = survey(lib, [fixed], flags, scratch)["sites"]
        assert orders_of(found) == orders_of(expected), "\n".join(map(describe, found))
    program = os.path.join(scratch, "program")
    run(*compiler(path), *flags, "-w", fixed, "-o", program)
    run(program)


def hooks(lib, path, flags, scratch):
    """Each function's atomic hooks and branches, in the order of the code."""
    survey(lib, [path], flags, scratch)
    text = run("opt", f"-load-pass-plugin={lib}/UnfencePass.so", "-passes=unfence", "-S",
               os.path.join(scratch, "0.bc")).decode()
    # A branch with weights is one that reports coverage.
    return re.findall(r"^define|^  (?:br i1(?!.*!prof)|switch)|"
                      r"call.*@__unfence_(?:fence|load|store|rmw|cas)", text, re.MULTILINE)


def insert(lib, path, flags, scratch):
    offering = flags + ["-fplugin-arg-unfence_record-offer-fences"]
    edits = [site["rewrites"][-1]["edits"][0]
             for site in survey(lib, [path], offering, scratch)["sites"] if site["offered"]]
    with open(path, "rb") as source:
        text = source.read()
    for _, offset, _, new in sorted(edits, key=lambda edit: -edit[1]):
        text = text[:offset] + new.encode() + text[offset:]
    sys.stdout.buffer.write(text)
    fixed = os.path.join(scratch, os.path.basename(path))
    with open(fixed, "wb") as output:
        output.write(text)
    assert hooks(lib, path, offering, scratch) == hooks(lib, fixed, flags, scratch)


def main():
    arguments, flags = sys.argv[1:], []
    if "--" in arguments:
        split = arguments.index("--")
        arguments, flags = arguments[:split], arguments[split + 1:]
    lib, mode, *rest = arguments
    with tempfile.TemporaryDirectory() as scratch:
        if mode == "fix":
            fix(lib, rest[0], rest[1:], flags, scratch)
        elif mode == "insert":
            insert(lib, rest[0], flags, scratch)
        elif mode == "list":
            for site in survey(lib, rest, flags, scratch)["sites"]:
                print(describe(site))
        else:
            for point in survey(lib, rest, flags, scratch)["points"]:
                frames = (f.split(" ")[0] + ":" + f.split(":")[-2]
                          for f in point["frames"])
                print(f"'{point['object']}'", "pointer" if point["pointer"] else "value", *frames)


main()
