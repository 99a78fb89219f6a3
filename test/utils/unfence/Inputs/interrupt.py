"""interrupt.py compiling|exploring FOLDER COMMAND...: signals unfence in that phase.

Fails unless unfence exits with 3 and leaves no process or temporary file.
"""

import os
import pty
import re
import shutil
import signal
import subprocess
import sys

phase, folder, *command = sys.argv[1:]
scratch = os.path.join(folder, "tmp")
shutil.rmtree(folder, ignore_errors=True)
os.makedirs(scratch)
environment = dict(os.environ, TMPDIR=scratch, TERM="xterm")

if phase == "compiling":
    # The compiler waits for a header that never ends.
    pipe, source = os.path.join(folder, "endless.h"), os.path.join(folder, "main.c")
    os.mkfifo(pipe)
    with open(source, "w", encoding="utf-8") as file:
        file.write('#include "endless.h"\n')
    tool = subprocess.Popen([*command, source], env=environment, start_new_session=True)
    writer = os.open(pipe, os.O_WRONLY)
    tool.send_signal(signal.SIGTERM)
else:
    screen, terminal = pty.openpty()
    tool = subprocess.Popen(command, env=environment, stderr=terminal, start_new_session=True)
    os.close(terminal)
    shown = b""
    while not re.search(rb"bound ([5-9]|1\d), [\d,]+ executions", shown):
        shown += os.read(screen, 4096)
    os.killpg(tool.pid, signal.SIGINT)

assert tool.wait() == 3, tool.returncode
assert not os.listdir(scratch), os.listdir(scratch)
for process in filter(str.isdigit, os.listdir("/proc")):
    try:
        assert os.getsid(int(process)) != tool.pid, f"process {process} is left"
    except ProcessLookupError:
        pass
