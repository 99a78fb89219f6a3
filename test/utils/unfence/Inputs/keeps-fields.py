"""keeps-fields.py OLD NEW: fails if the new JSON file lacks a field that the old one has."""

import json
import pathlib
import sys


def fields(value: object, path: str = "") -> set[str]:
    if isinstance(value, dict):
        return {path}.union(*(fields(item, f"{path}.{key}") for key, item in value.items()))
    if isinstance(value, list):
        return {path}.union(*(fields(item, path + "[]") for item in value))
    return {path}


old, new = (fields(json.loads(pathlib.Path(name).read_text())) for name in sys.argv[1:])
assert old <= new, sorted(old - new)
