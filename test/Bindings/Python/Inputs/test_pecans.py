from pathlib import Path

import chem
import numpy as np
import pytest
from chem.pecans import Chemderiv
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

NOX = chem.load(Path(__file__).parent / "nox.mlir")
CHEMDERIV = Chemderiv(NOX, {"jNO2": 8e-3})
PARAM = {"TEMP": 290.0, "CAIR": 2.5e19}
K = 3e-12 * np.exp(-1500 / 290)
START = [1e10, 5e10, 1e12]
NET = 8e-3 * 5e10 - K * 1e10 * 1e12


def test_rhs():
    assert CHEMDERIV.mech_species() == ("NO", "NO2", "O3")
    assert_allclose(CHEMDERIV.rhs(0, START, PARAM), [NET, -NET, NET], 1e-14)
    assert_allclose(CHEMDERIV.jac(0, START, PARAM)[1], [K * 1e12, -8e-3, K * 1e10], 1e-14)


def test_euler_step():
    expected = {"NO": 1e10 + 2 * NET, "NO2": 5e10 - 2 * NET, "O3": 1e12 + 2 * NET}
    assert CHEMDERIV.chem_solver(2, 290, 2.5e19, *START) == pytest.approx(expected, 1e-14)
    by_name = CHEMDERIV.chem_solver(dt=2, conc_O3=1e12, conc_NO=1e10, conc_NO2=5e10, **PARAM)
    assert by_name == pytest.approx(expected, 1e-14)


def test_reaches_the_photostationary_state():
    no, no2, o3 = solve_ivp(CHEMDERIV.rhs, (0, 3600), START, args=(PARAM,), rtol=1e-9).y[:, -1]
    assert_allclose(no * o3 / no2, 8e-3 / K, 1e-7)

    grid = np.array([START, START, [np.inf, 0, 0]])
    conditions = CHEMDERIV.conditions(PARAM | {"TEMP": np.array([290, 250, 290])})
    with pytest.raises(chem.CellsFailedError, match=r"1 of 3 cells failed, first \[2\]"):
        NOX.integrate(grid, 3600, rtol=1e-9, **conditions)
    assert_allclose(grid[0], [no, no2, o3], 1e-7)
    assert_allclose(grid[1, 0] * grid[1, 2] / grid[1, 1], 8e-3 / (3e-12 * np.exp(-6)), 1e-7)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: Chemderiv(NOX), "need 'jNO2'"),
        (lambda: CHEMDERIV.rhs(0, START, {"TEMP": 290}), "keys 'TEMP' and 'CAIR'"),
        (lambda: CHEMDERIV.rhs(0, START[:2], PARAM), "3 species"),
        (lambda: CHEMDERIV.chem_solver(1, 290, 1, 1, 1), "missing argument 'conc_O3'"),
        (lambda: CHEMDERIV.chem_solver(1, 290, 1, *START, conc_NO=1), "repeated argument"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
