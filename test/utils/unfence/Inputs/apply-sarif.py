"""Prints the results of a SARIF log from standard input. Unless --list, applies their fixes."""

import json
import pathlib
import sys
import urllib.parse

log = json.load(sys.stdin)
assert log["version"] == "2.1.0"
(run,) = log["runs"]
rules = [rule["id"] for rule in run["tool"]["driver"]["rules"]]
(invocation,) = run["invocations"]
print("successful", invocation["executionSuccessful"])
for notification in invocation["toolExecutionNotifications"]:
    print(notification["message"]["text"])

edits = set()
for result in run["results"]:
    assert result["ruleId"] in rules
    place = result["locations"][0]["physicalLocation"]
    print(result["level"], result["ruleId"], place["artifactLocation"]["uri"],
          place["region"]["startLine"], place["region"]["startColumn"], result["message"]["text"])
    for flow in result.get("codeFlows", []):
        print("threads", *(thread["id"] for thread in flow["threadFlows"]))
    for change in (change for fix in result.get("fixes", []) for change in fix["artifactChanges"]):
        for edit in change["replacements"]:
            region = edit["deletedRegion"]
            edits.add((region["byteOffset"], region["byteLength"], edit["insertedContent"]["text"],
                       urllib.parse.unquote(change["artifactLocation"]["uri"])))
if "--list" in sys.argv:
    sys.exit()
for offset, length, text, name in sorted(edits, reverse=True):
    path = pathlib.Path(name)
    old = path.read_bytes()
    path.write_bytes(old[:offset] + text.encode() + old[offset + length:])
