"""Prints a JSON report from standard input as one line for each check and site, for FileCheck."""

import json
import os
import sys

report = json.load(sys.stdin)
assert report["version"] == 1
print("verdict", report["verdict"], "model", report["model"])
for check in report["checks"]:
    kind = check["violation"]["kind"] if check["violation"] else None
    print(f"check {check['name']} {check['verdict']} kind={kind} bound={check['bound']}",
          f"executions={check['executions']} blocked={check['blocked']}")
for site in report["sites"]:
    change = "kept" if site["current"] == site["suggested"] else "-> " + site["suggested"]
    print(f"site {os.path.basename(site['file'])}:{site['line']} {site['operation']}",
          site["current"], change, *([] if site["exercised"] else ["unexercised"]))
