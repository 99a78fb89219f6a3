"""Fails unless the file named has the words of standard input in order, headings aside."""

import pathlib
import sys


def words(text: str) -> list[str]:
    return [word.rstrip(":").lower() for word in text.split()]


wanted = words(sys.stdin.read().removeprefix("usage:"))
page = iter(words(pathlib.Path(sys.argv[1]).read_text(encoding="utf-8")))
assert wanted, "no input"
for index, word in enumerate(wanted):
    assert word in page, f"the page lacks: {' '.join(wanted[index:index + 8])}"
