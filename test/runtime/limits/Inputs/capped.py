"""capped.py STATUS COMMAND...: succeeds if the command exits so, within caps on time and memory."""

import resource
import subprocess
import sys

CPU_SECONDS = 30
WALL_SECONDS = 300
RESIDENT_MIB = 400

resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
status = subprocess.run(sys.argv[2:], check=False, timeout=WALL_SECONDS).returncode
resident = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024
if status != int(sys.argv[1]):
    sys.exit(f"expected exit status {sys.argv[1]}, but got {status}")
if resident > RESIDENT_MIB:
    sys.exit(f"the command used {resident} MiB, more than {RESIDENT_MIB}")
