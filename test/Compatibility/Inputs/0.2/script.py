import chem
import chem.box
import chem.xarray
import numpy as np
import xarray as xr

mechanism = chem.load("saved.mlir", precision="double")
given = {"temperature": 300, "inputs": {"J(4)": 0.01}, "rtol": 1e-10}
cell = mechanism.concentrations({"A": 2e9})
grid = xr.Dataset({"A": 2e9, "B": 0.0, "C": 0.0})
box = chem.box.run(mechanism, "scenario.yaml", species=["A"], budgets=True, rtol=1e-10)
answers = [
    2e9 * mechanism.adjoint(cell, 100, ["A"], **given)["A", "CONC.A"],
    2e9 * mechanism.tangent(cell, 100, ["CONC.A"], **given)["CONC.A", "A"],
    chem.xarray.integrate(mechanism, grid, 100, **given)["A"],
    2e9 + box["budget of A"].sel(conditions_temperature=300, rates_R2=1, member=1).sum(),
]
np.testing.assert_allclose(answers, answers[0], 1e-7)
print("CONC.A", float(answers[0]), sep="\n")
