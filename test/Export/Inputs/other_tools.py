"""Evaluates exports with the tools they are meant for, in the place of their usual hosts."""

import re
import subprocess
import sys


def run(folder, *command):
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if result.returncode:
        sys.exit(
            f"{command[0]} failed in {folder}:\n{result.stdout[-2000:]}{result.stderr[-2000:]}"
        )
    return result.stdout


def collect(output, what):
    """Reads lines of a kind, a column's name, and a value for each cell."""
    lines = [line.split()[1:] for line in output.splitlines() if line.startswith(what)]
    names = [line[0] for line in lines]
    columns = [[float(value) for value in line[1:]] for line in lines]
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


# What F0AM does with a mechanism's files, as far as the fluxes and tendencies.
ADD_SPECIES = """
for name = SpeciesToAdd'
  eval(['f' name{1} ' = zeros(1, reactionCount);']);
end
"""
OCTAVE_HOST = """
T = Met.T; P = Met.P; M = Met.M; H2O = Met.H2O; SZA = Met.SZA;
for given = {export_J(Met, 'BOTTOMUP'), export_K(Met)}
  for name = fieldnames(given{1})'
    eval([name{1} ' = given{1}.' name{1} ';']);
  end
end
i = 0; k = zeros(numel(T), reactionCount); Gstr = cell(reactionCount, 3);
export_AllRxns
conc.ONE = 1; conc.RO2 = 0;
for name = RO2ToAdd', conc.RO2 += conc.(name{1}); end
for n = 1:i
  for name = Gstr(n, :)
    if ~isempty(name{1}), k(:, n) = k(:, n) .* conc.(name{1}); end
  end
  printf('fluxes R%d%s\\n', n, sprintf(' %.17g', k(:, n)));
end
for name = SpeciesToAdd'
  printf('tendencies CONC.%s%s\\n', name{1}, sprintf(' %.17g', k * eval(['f' name{1}])'));
end
"""


def run_octave(folder, cells, what):
    def column(name):
        return "[" + "; ".join(repr(cell.get(name, float("nan"))) for cell in cells) + "]"

    count = (folder / "export_AllRxns.m").read_text().count("\ni=i+1;")
    lines = [f"reactionCount = {count};", f"Met.P = {column('ENV.pressure')} / 100;"]
    fields = {"T": "ENV.temperature", "M": "ENV.air", "H2O": "CONC.H2O", "SZA": "ENV.zenith"}
    lines += [f"Met.{field} = {column(name)};" for field, name in fields.items()]
    lines += ["Met.LFlux = struct;"]
    for name in cells[0]:
        if match := re.fullmatch(r"CONC\.(\w+)", name):
            lines.append(f"conc.('{match[1]}') = {column(name)};")
        if match := re.fullmatch(r"INPUT\.(\w+)", name):
            lines.append(f"Met.K_{match[1]} = Met.LFlux.J_{match[1]} = {column(name)};")
    (folder / "AddSpecies.m").write_text(ADD_SPECIES)
    (folder / "J_BottomUp.m").write_text("function J = J_BottomUp(LFlux, T, P)\nJ = LFlux;\n")
    (folder / "host.m").write_text("\n".join(lines) + OCTAVE_HOST)
    return collect(run(folder, "octave-cli", "--norc", "--quiet", "host.m"), what)


def run_kpp(folder, cells, what):
    source = (folder / "export.kpp").read_text()
    modules = ["Precision", "Parameters", "Global", "Monitor", "Function", "Rates", "Initialize"]
    if not (folder / "export_Rates.o").exists():
        # KPP's exit status counts its warnings, such as of reactions with the same equation.
        subprocess.run(["kpp", "export.kpp"], cwd=folder, capture_output=True)
        run(
            folder,
            "gfortran",
            "-c",
            "-fdefault-real-8",
            "-fdefault-double-8",
            *(f"export_{name}.f90" for name in modules),
        )
    species = re.findall(r"ind_(\w+) = ", (folder / "export_Parameters.f90").read_text())
    targets = {f"CONC.{name}": f"C(ind_{name})" for name in species}
    targets |= {"ENV.temperature": "TEMP", "INPUT.SUN": "SUN"}
    declared = set(re.findall(r"^  REAL\(kind=dp\) :: (\w+)", source, re.MULTILINE))
    for name in cells[0]:
        if name.startswith("INPUT.") and name[6:] in source and name[6:].split("(")[0] in declared:
            targets[name] = name[6:]
    targets |= {
        c: n for c, n in [("ENV.air", "NUMDEN"), ("ENV.pressure", "PRESS")] if n in declared
    }
    targets.pop("INPUT.TEMP", None)

    lines = ["program host", *(f"use export_{name}" for name in modules[1:]), "implicit none"]
    lines += [
        f"real(dp) :: flows(NREACT, {len(cells)}), changes(NVAR, {len(cells)})",
        "integer :: n",
    ]
    lines += ["flows = 0", "call Initialize()"]
    for index, cell in enumerate(cells, 1):
        for name in cell.keys() & targets.keys():
            value = cell[name] / (100 if name == "ENV.pressure" else 1)
            lines.append(f"{targets[name]} = {value!r}_dp")
        lines += ["call Update_RCONST()"]
        lines += [f"call Fun(C(:NVAR), C(NVAR+1:), RCONST, changes(:, {index}), flows(:, {index}))"]
    lines += [
        "print '(a, i0, *(es26.17e3))', 'fluxes R', n, flows(n, :)".join(
            ["do n = 1, NREACT\n", "\nend do"]
        ),
        "do n = 1, NVAR",
        "print '(2a, *(es26.17e3))', 'tendencies CONC.', trim(SPC_NAMES(n)), changes(n, :)",
        "end do",
        "end",
    ]
    (folder / "host.f90").write_text("\n".join(lines) + "\n")
    run(folder, "gfortran", "host.f90", *(f"export_{name}.o" for name in modules), "-o", "host")
    return collect(run(folder, "./host"), what)
