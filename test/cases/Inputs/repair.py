"""repair.py UNFENCE SOURCE COPY: repairs a copy of the source and prints each change.

Fails unless the repaired copy verifies, and is wrong again without any one of the changes.
"""

import json
import pathlib
import subprocess
import sys
from typing import Any

unfence, source, copy = sys.argv[1], pathlib.Path(sys.argv[2]), pathlib.Path(sys.argv[3])
original = source.read_bytes()
saved = copy.with_suffix(".json")


def status(*arguments: str | pathlib.Path) -> int:
    return subprocess.run([unfence, *arguments], stdout=subprocess.DEVNULL, check=False).returncode


def edited(changes: list[Any]) -> bytes:
    text = original
    edits = [edit for change in changes for edit in change["edits"]]
    for edit in sorted(edits, key=lambda edit: -int(edit["offset"])):
        end = edit["offset"] + edit["length"]
        text = text[:edit["offset"]] + edit["text"].encode() + text[end:]
    return text


copy.write_bytes(original)
assert status("repair", copy, "--fix", f"--save={saved}") == 0
changes = [site for site in json.loads(saved.read_text())["saved"]["sites"] if site["edits"]]
assert changes and copy.read_bytes() == edited(changes)
assert status("check", copy) == 0
for change in changes:
    print(change["message"])
    copy.write_bytes(edited([other for other in changes if other is not change]))
    assert status("check", copy) == 1, "not needed: " + change["message"]
