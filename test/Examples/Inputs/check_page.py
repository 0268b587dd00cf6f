"""Runs a page's commands, and finds each line of the listing after one in its output, in order."""

import re
import subprocess
import sys
from pathlib import Path

pairs = re.findall(r"```sh\n(.*?)```\s*```mlir\n(.*?)```", Path(sys.argv[1]).read_text(), re.DOTALL)
for command, listing in pairs:
    output = subprocess.check_output(["bash", "-eo", "pipefail", "-c", command], text=True)
    printed = (line.strip() for line in output.splitlines())
    for line in listing.splitlines():
        assert line.strip() in printed, f"{command} does not print {line}"
print(len(pairs), "listings agree")
