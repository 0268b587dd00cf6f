"""Files at and beyond the limits of docs/limits.md, read under caps on memory and time."""

import json
import resource
import subprocess
import sys
from pathlib import Path

from rates import evaluate, require_close


def apply_caps():
    if "--no-caps" not in sys.argv:
        resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


def write(files):
    for name, text in files.items():
        Path(name).write_text(text)
    return next(iter(files))


def require_refusal(message, files, *flags):
    command = ["chem-translate", write(files) if isinstance(files, dict) else files, *flags]
    done = subprocess.run(
        [*command, "--emit=mlir"],
        capture_output=True,
        text=True,
        preexec_fn=apply_caps,
        check=False,
    )
    print(message, resource.getrusage(resource.RUSAGE_CHILDREN)[:3])
    assert done.returncode == 1 and message in done.stderr, (
        message,
        done.returncode,
        done.stderr[:600],
    )


def kpp(rate, code=""):
    inline = f"#INLINE F90_RATES\n{code}\n#ENDINLINE\n"
    return {"m.kpp": f"#DEFVAR A; B;\n{inline}#EQUATIONS\nA = B : {rate};\n"}


def cmaq(reaction, more=""):
    return {"m.def": f"REACTIONS [CM] =\n<1> {reaction};\nEND\n{more}"}


def pecans(rate, code):
    return {"m.eqn": f"A -> B : {rate}\n", "m.spc": "A\nB\n", "m.rate": code}


def function(name, body):
    return f"real(8) function {name}(x)\nreal(8) :: x\n{body}\nend function\n"


# Hundreds of products with long names, in each format.
products = [f"P{'x' * 300}{number}" for number in range(600)]
names, sums = ["A", *products], " + ".join(f"0.5 {name}" for name in products)
reaction = {"type": "ARRHENIUS", "A": 2, "reactants": {"A": {}}}
reaction["products"] = {name: {"yield": 0.5} for name in products}
for files in [
    {"wide.kpp": f"#DEFVAR {';'.join(names)};\n#EQUATIONS A = {sums} : 2;"},
    cmaq(f"A = {sums.replace('0.5 ', '0.5*')} # 2"),
    {"wide.eqn": f"A -> {sums} : 2", "wide.spc": "\n".join(names)},
    {
        "spack.reactions": f"A -> {sums}\nKINETIC ARR1 2\nEND",
        "spack.species": f"\n\n{len(names)} 0\n---\n" + "\n".join(names),
    },
    {
        "m.json": json.dumps(
            {"camp-data": [*({"type": "CHEM_SPEC", "name": name} for name in names), reaction]}
        )
    },
]:
    (row,) = evaluate(write(files), [{"CONC.A": 3, "ENV.temperature": 300}], "tendencies")
    assert [row[f"CONC.{name}"] for name in products] == [3] * 600, next(iter(files))

# A rate of thousands of terms, and a megabyte of inline code.
terms = " + ".join(f"EXP(-{number}.0/TEMP)" for number in range(5000))
series = (1 - 2.718281828459045**-20) / (1 - 2.718281828459045**-0.004)
code = "".join(function(f"f{n}", f"f{n} = x * {n}  ! {'-' * 60}") for n in range(9000))
assert len(code) > 1 << 20
for files, wanted in [
    (kpp(terms), series),
    (cmaq(f"A = B %4 # {terms}"), series),
    (pecans(terms.replace("EXP", "exp"), ""), series),
    (kpp("f8999(TEMP)", code), 8999 * 250),
]:
    (row,) = evaluate(write(files), [{"CONC.A": 1, "ENV.temperature": 250}], "fluxes")
    require_close(next(iter(files)), row["R1"], wanted)

# Sizes.
require_refusal("it is not a text file", "/dev/zero")
require_refusal("it is larger than 64 MiB", {"big.kpp": "{ a comment }\n" * 5_000_000})
require_refusal("a line is longer than 64 MiB", {"big.kpp": "x" * 70_000_000})
Path("big.kpp").unlink()

# Nesting.
DEEP = 100_000
brackets = "(" * DEEP + "1" + ")" * DEEP
for files in [
    kpp(brackets),
    kpp("-" * DEEP + "1"),
    kpp("2**" * DEEP + "1"),
    pecans(brackets, ""),
    cmaq(f"A = B %4 # {brackets}"),
]:
    require_refusal("nested more than 100 deep", files)
blocks = "if (x > 1) then\n" * DEEP + "f = 1\n" + "end if\n" * DEEP
require_refusal("nested more than 50 deep", kpp("f(TEMP)", function("f", blocks)))
blocks = "".join(f"{' ' * depth}if x > 1:\n" for depth in range(1, 2000)) + " " * 2000 + "return 1"
require_refusal(
    "nested more than 50 deep", pecans("f(TEMP)", f"cdef double f(double x):\n{blocks}")
)
require_refusal("nested more than 64 deep", {"m.yaml": "version: " + "[" * DEEP + "]" * DEEP})
require_refusal("nested more than 100 deep", {"m.mlir": "chem.mechanism @m {a = " + "[" * DEEP})

# Includes: a cycle, a long chain, and a tree that doubles.
require_refusal("includes itself", {"a.kpp": "#INCLUDE b.kpp", "b.kpp": "#INCLUDE a.kpp"})
for copies in (1, 2):
    chain = {
        f"{n}.kpp": f"#INCLUDE {n + 1}.kpp\n" * copies for n in range(100 if copies == 1 else 40)
    }
    require_refusal("includes are nested more than 64 deep", chain | {f"{len(chain)}.kpp": ""})
require_refusal(
    "more than 16 deep", kpp("1", "include 'a.f90'") | {"a.f90": "include 'a.f90'\n" * 4}
)
tree = {f"{n}.f90": f"include '{n + 1}.f90'\n" * 8 for n in range(14)} | {"14.f90": "! A leaf"}
require_refusal("20000 files", kpp("1", "include '0.f90'") | tree)

# YAML's aliases.
aliases = "".join(f"__{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}0]\n" for n in range(12))
require_refusal("aliases make it too large", {"m.yaml": f"version: 1.0.0\n__0: &a0 x\n{aliases}"})

# Inlining: recursion, calls that double, and loops within loops.
require_refusal(
    "calls itself", kpp("f(TEMP)", function("f", "f = g(x)") + function("g", "g = f(x)"))
)
require_refusal("calls itself", pecans("f(TEMP)", "cdef double f(double x):\n  return f(x)"))
doubling = "".join(function(f"f{n}", f"f{n} = f{n + 1}(x) + f{n + 1}(x + 1)") for n in range(60))
require_refusal("too large", kpp("f0(TEMP)", doubling + function("f60", "f60 = x")))
loops = (
    "f = x\n" + "".join(f"do i{n} = 1, 9999\n" for n in range(4)) + "f = f * x\n" + "end do\n" * 4
)
require_refusal("too large", kpp("f(TEMP)", function("f", "integer :: i0, i1, i2, i3\n" + loops)))
