"""Writes build/compile_commands.json, with an entry for each command that compiles one file."""

import json
import pathlib
import sys

source, *commands = sys.argv[1:]
build = pathlib.Path("build").absolute()
build.mkdir(exist_ok=True)
entries = [{"directory": str(build), "file": f"../{source}",
            "command": f"{command} -o out.o -c ../{source}"} for command in commands]
(build / "compile_commands.json").write_text(json.dumps(entries))
