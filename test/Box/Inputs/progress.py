import os
import pty
import re
import subprocess

from box import DECAY, run

run({"duration": "1 h", "initial": dict.fromkeys("ABCD", 0), "output": {"every": "15 min"}})
command = ["chem-run", DECAY, "--scenario=scenario.yaml", "-o", "out.csv"]
assert subprocess.run(command, check=True, capture_output=True).stderr == b""

screen, terminal = pty.openpty()
subprocess.run(command, check=True, stderr=terminal)
shown = b""
while not shown.endswith(b"\x1b[K\r"):
    shown += os.read(screen, 4096)
assert re.findall(rb"running: (\d+)%", shown) == [b"25", b"50", b"75", b"100"], shown
