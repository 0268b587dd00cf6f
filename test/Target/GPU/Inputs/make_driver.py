"""Builds a stand-in for a GPU's driver that runs one kernel on this CPU.

The kernel is the LLVM IR that the device's back end gets. Only what names the
target changes, and calls of grid.c are added.
"""

import argparse
import platform
import re
import subprocess
from pathlib import Path

HERE = Path(__file__).parent
IDS = {
    "llvm.nvvm.read.ptx.sreg.tid.x": "grid_thread_id",
    "llvm.nvvm.read.ptx.sreg.ctaid.x": "grid_block_id",
    "llvm.amdgcn.workitem.id.x": "grid_thread_id",
    "llvm.amdgcn.workgroup.id.x": "grid_block_id",
}
CHECKS = r"""  call void @grid_check_access(ptr \2)
\g<0>"""
DECLARATIONS = """
declare void @grid_yield()
declare void @grid_check_access(ptr)
declare void @grid_check_workspace(ptr addrspace(1), i32)
"""


def check_workspace(access):
    # LLVM finds out that the job, too, is in global memory, and casts its address just before.
    before = access.string[max(access.start() - 200, 0) : access.start()].splitlines()[-1]
    if before.startswith(f"  {access[2]} = addrspacecast"):
        return f"  call void @grid_check_access(ptr {before.split()[4]})\n{access[0]}"
    size = 4 if re.search(r"(load|store) (volatile )?float", access[0]) else 8
    return (
        f"  call void @grid_check_workspace(ptr addrspace(1) {access[2]}, i32 {size})\n{access[0]}"
    )


def retarget(ir, checks_accesses):
    def replace(pattern, by):
        nonlocal ir
        ir, count = re.subn(pattern, by, ir, flags=re.MULTILINE)
        assert count, f"the kernel has no {pattern}"

    replace(r"^target .*", "")
    replace(r"\b(ptx|amdgpu)_kernel ", "")
    replace(r' syncscope\("\w+"\)', "")
    replace("|".join(map(re.escape, IDS)), lambda found: IDS[found[0]])
    replace(r"^.*( atomicrmw |call void @\S*solver\.try_step)", r"  call void @grid_yield()\n\g<0>")
    if checks_accesses:
        access = r"^  (%\S+ = load|store) .*, "
        replace(access + r"ptr (%[\w.]+), align", CHECKS)
        replace(access + r"ptr addrspace\(1\) (%[\w.]+), align", check_workspace)
    return ir + DECLARATIONS


def make_driver(ir, folder, checks_accesses=False):
    """Returns the library, which has the real one's name."""
    is_amd = 'triple = "amdgcn' in ir
    library = folder / ("libamdhip64.so.7" if is_amd else "libcuda.so.1")
    folder.mkdir(parents=True, exist_ok=True)
    kernel = folder / "kernel.ll"
    kernel.write_text(retarget(ir, checks_accesses))
    # A GPU fuses multiply-adds.
    fuses = ["-mfma"] if platform.machine() == "x86_64" else []
    subprocess.run(
        ["clang", "-shared", "-fPIC", "-Wall", "-Werror", "-Wno-override-module", *fuses]
        + ["-DHIP"] * is_amd
        + [kernel, HERE / "driver.c", HERE / "grid.c", "-lm"]
        + [f"-Wl,-soname,{library.name}", "-o", library],
        check=True,
    )
    return library


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ir", type=argparse.FileType())
    parser.add_argument("folder", type=Path)
    parser.add_argument("--check-accesses", action="store_true")
    arguments = parser.parse_args()
    make_driver(arguments.ir.read(), arguments.folder, arguments.check_accesses)
