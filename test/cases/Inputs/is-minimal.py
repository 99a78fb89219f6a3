"""Fails unless the report on standard input suggests an assignment that the given file lists."""

import json
import sys

suggested = [site["suggested"] for site in json.load(sys.stdin)["sites"]]
with open(sys.argv[1], encoding="utf-8") as listing:
    minimal = json.load(listing)
if suggested not in minimal:
    sys.exit(f"{suggested} is not among {minimal}")
