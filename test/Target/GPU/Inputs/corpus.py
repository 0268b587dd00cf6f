#!/usr/bin/env python3
"""Builds corpus mechanisms for GPUs.

corpus.py resources CPU [FLAG]... CASE...   prints what each case's kernel takes of a device
corpus.py MECHANISM FLAG...                 is chem-run on a simulated $GPU, working in this folder
"""

import hashlib
import json
import os
import re
import subprocess
import sys
from pathlib import Path

from make_driver import make_driver


def run(*command):
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr[-2000:]
    return done.stdout + done.stderr


def translate(files, gpu, kind, output):
    target = "amdgcn-amd-amdhsa" if gpu.startswith("gfx") else "nvptx64-nvidia-cuda"
    flags = [f"--target={target}", f"--cpu={gpu}", f"--emit={kind}", "-o", output]
    run("chem-translate", *files, *flags)
    return Path(output).read_text()


def find_largest(pattern, text):
    return max(int(number) for number in re.findall(pattern, text))


def print_resources(gpu, folder, flags):
    case = json.loads((folder / "case.json").read_text())
    files = [folder / case["main"], *(f"--with={folder / name}" for name in case["with"])]
    assembly = translate(files + flags, gpu, "asm", "kernel.s")
    if gpu.startswith("gfx"):
        run(
            "llvm-mc",
            "-triple=amdgcn-amd-amdhsa",
            f"-mcpu={gpu}",
            "-filetype=obj",
            "kernel.s",
            "-o",
            "kernel.o",
        )
        run("ld.lld", "-shared", "--no-undefined", "kernel.o", "-o", "kernel.so")
        notes = run("llvm-readelf", "--notes", "kernel.so")
        registers = find_largest(r"\.vgpr_count: +(\d+)", notes)
        stack = find_largest(r"\.private_segment_fixed_size: +(\d+)", notes)
        spilled = 4 * len(re.findall(r"Folded Spill", assembly))
    else:
        assert ".extern" not in assembly
        report = run(
            os.environ["CHEM_PTXAS"], "-v", f"--gpu-name={gpu}", "kernel.s", "-o", "kernel.o"
        )
        registers = find_largest(r"Used (\d+) registers", report)
        stack = find_largest(r"(\d+) bytes (?:stack frame|cumulative stack)", report)
        spilled = sum(map(int, re.findall(r"(\d+) bytes spill stores", report)))
    memory = f"{spilled} bytes spilled, {stack} bytes of stack"
    print(f"{folder.name} {gpu}: {registers} registers, {memory}")


def simulate(gpu, arguments):
    files = [
        arguments[0],
        *(flag for flag in arguments if flag.startswith(("--with=", "--precision="))),
    ]
    folder = Path(gpu + hashlib.sha256(repr(files).encode()).hexdigest()).absolute()
    if not folder.exists():
        make_driver(translate(files, gpu, "llvm", "kernel.ll"), folder)
    environment = os.environ | {"LD_LIBRARY_PATH": str(folder), "CHEM_PTXAS": ""}
    os.execvpe("chem-run", ["chem-run", *arguments, f"--gpu={gpu}"], environment)


if sys.argv[1] == "resources":
    given = [word for word in sys.argv[3:] if word.startswith("--")]
    for path in sys.argv[3 + len(given) :]:
        print_resources(sys.argv[2], Path(path), given)
else:
    simulate(os.environ["GPU"], sys.argv[1:])
