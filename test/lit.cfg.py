"""Says which files are lit tests and what their RUN lines may use."""

import os
import shlex
import sys

import lit.formats

if not hasattr(config, "unfence_build_dir"):
    site_config = lit_config.params.get("site_config")
    if not site_config:
        lit_config.fatal("run these tests with build/bin/unfence-lit")
    lit_config.load_config(config, site_config)
    raise SystemExit

config.name = "unfence"
config.test_format = lit.formats.ShTest(execute_external=False)
config.test_source_root = os.path.join(config.unfence_source_dir, "test")
config.suffixes = [".c", ".cpp", ".ll", ".test"]
# Unit tests live in the oracle, and in any folder named Unit.
config.excludes = ["Inputs", "Unit", "oracle"]
config.environment["PATH"] = os.pathsep.join([config.llvm_tools_dir, config.environment["PATH"]])


def path(*parts):
    return shlex.quote(os.path.join(*parts))


build, source = config.unfence_build_dir, config.unfence_source_dir
# A name comes before the names that are its prefixes.
config.substitutions += [
    ("%unfence_pass", path(build, "lib", "unfence", "UnfencePass.so")),
    ("%unfence_clang", path(build, "lib", "unfence", "UnfenceClang.so")),
    ("%unfence_include", path(build, "include")),
    ("%unfence_lib", path(build, "lib", "unfence")),
    ("%unfence", path(build, "bin", "unfence")),
    ("%clangxx", path(config.llvm_tools_dir, "clang++")),
    ("%clang", path(config.llvm_tools_dir, "clang")),
    ("%examples", path(source, "examples")),
    ("%cases", path(source, "test", "cases", "Inputs")),
    ("%python", path(sys.executable)),
    # For FileCheck: no assumption but the standing one, which starts "there is no".
    ("%no_assumption", "--implicit-check-not='assuming: {{[^t]|t[^h]|th[^e]|the[^r]}}'"),
    ("%summarize", path(sys.executable) + " " + path(source, "test", "Inputs", "summarize.py")),
    # `%exits 2 COMMAND...` succeeds if the command exits with exactly that status.
    ("%exits", path(source, "test", "Inputs", "exits")),
]
