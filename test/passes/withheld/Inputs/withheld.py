"""Prints each site of a JSON report with its suggested order, then why orders were withheld."""

import json
import sys

report = json.load(sys.stdin)
assert report["verdict"] == "verified", report["verdict"]
causes = set()
for site in report["sites"]:
    print(site["object"] or "-", site["operation"], site["suggested"])
    causes |= {(why["location"]["line"], why["kind"], why["cause"]) for why in site["withheld"]}
for line, kind, cause in sorted(causes):
    print(f"{kind} at {line}: {cause}")
print("withheld" if causes else "exact")
print("branches {taken} of {total}".format(**report["branches"]))
