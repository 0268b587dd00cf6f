import re
import subprocess
from functools import cache
from pathlib import Path

from box import close, read

# Robertson's problem, with a rate that follows time so that there is a clock.
MODEL = """#DEFVAR
A; B; Z;
#EQUATIONS
A = B : 0.04d0 + 1d-30 * TIME;
B + B = B + Z : 3d7 / CFACTOR;
B + Z = A + Z : 1d4 / CFACTOR;
#INITVALUES
CFACTOR = 1e-3; A = 1.; B = 0.; Z = 0.;
#INLINE F90_GLOBAL
REAL(dp), PARAMETER :: tight = 1d-15
#ENDINLINE
#INLINE F90_INIT
TEND = 40; DT = 40
%s
#ENDINLINE
"""


def run(code, *flags, status=0):
    Path("m.kpp").write_text(MODEL % code)
    result = subprocess.run(["chem-run", "m.kpp", *flags], capture_output=True, text=True)
    assert result.returncode == status, result
    assert not re.search(r"clock|counter|'box", result.stderr), result
    return result


@cache
def solve_with(flags):
    return run("", *flags.split()).stdout


def same(code, flags, *own_flags, warning=""):
    result = run(code, *own_flags)
    assert result.stdout == solve_with(flags), (code, flags)
    assert warning in result.stderr if warning else not result.stderr, result


# The value at t = 40 is from Hairer and Wanner.
run("RTOL = 1d-8; ATOL = 1d-12 * CFACTOR", "-o", "out.csv")
close(read("out.csv")[-1]["CONC.A"], 0.7158270687e-3, 1e-7)

BOTH = "--rtol=1e-4 --atol=1e-15"
for code in [
    "RTOL = 1d-4\natol = 1.e-15_dp",
    "RTOL(:) = 1d-4; ATOL(1:NVAR) = tight",
    "RTOL(1:) = 1d-4; ATOL(:NVAR) = & ! continued\n 1d-15",
    "DO i = 1, NVAR\n RTOL(i) = 1d-4\n ATOL(i) = 1d-15\nEND DO",
    "do i=1,size(atol); rtol(i)=1d-4; atol(i)=1d-15; enddo",
    "RTOL(1:3) = 1d-4; ATOL = 1; IF (TEND > 1) ATOL = 1d-15\nIF (TEND < 1) THEN\nATOL = 1\nENDIF",
]:
    same(code, BOTH)
ONE = BOTH + " --species-atol=B=1e-9"
assert solve_with(ONE) != solve_with(BOTH)
same("RTOL = 1d-4; ATOL = 1d-15; ATOL(ind_B) = 1d-9", ONE)
same("RTOL = 1d-4; DO i = 1, NVAR; ATOL(i) = tight; IF (i == ind_B) ATOL(i) = 1d-9; END DO", ONE)
same("RTOL = 1d-4; ATOL = MAX(1d-15, VAR(:) / 1024)", f"{BOTH} --species-atol=A={1e-3 / 1024}")
for code in ["ATOL(1) = 1d-9; ATOL(2) = 1d-15; ATOL(3) = 1d-9", "ATOL = (/ 1d-9, 1d-15, 1d-9 /)"]:
    same("RTOL = 1d-4; " + code, BOTH, warning="no species gets a looser ATOL")
same("RTOL = 1d-4; ATOL = tight; ATOL = Guess()", BOTH, warning="does not run 'ATOL = Guess()'")

# Flags win: a common one over all that the model says, and a species' own over that.
same("RTOL = 1d-2; ATOL = 0; ATOL(ind_B) = 1d-9", BOTH, *BOTH.split())
same("RTOL = 1d-4; ATOL = 1d-15", ONE, "--species-atol=B=1e-9")
assert "m.kpp:14:1: error: ATOL must be above 0" in run("ATOL = 0", status=1).stderr

# With a scenario, they only tighten.
Path("s.yaml").write_text(
    "version: 1\nduration: 40 s\noutput: {every: 40 s}\n"
    "inputs: {TIME: {times: [0, 40 s], values: [0, 40]}}\n"
)
same("RTOL = 1d-2; ATOL = 1d-15; CALL Greet()", "--atol=1e-15", "--scenario=s.yaml")

# This absolute tolerance is above a hundredth of every value, though not of the clock's.
SWAMPS = "warning: the absolute tolerance of 0.001 swamps"
assert SWAMPS in run("TEND = 1; DT = 0.5; ATOL = 1d-3", "--max-step=1e-4").stderr
assert SWAMPS in run("ATOL = 1d-3", "--max-step=1e-4", "--max-steps=2", status=1).stderr

# Neither the clock nor a budget's counter is ever named.
for flag in ["--species-atol=klock 1=1", "--species-rtol=kounter 2=0.1"]:
    assert "which is no variable species" in run("", "--budget=b.csv", flag, status=1).stderr
assert "failed at" in run("ATOL = 1d-15", "--budget=b.csv", "--max-steps=2", status=1).stderr
