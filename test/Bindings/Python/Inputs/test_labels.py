from pathlib import Path

import chem
import numpy as np
import pandas as pd
import pytest
from chem.pecans import Chemderiv
from numpy.testing import assert_allclose, assert_array_equal

HERE = Path(__file__).parent
SMALL = chem.load(HERE / "small.mlir")
SITES = ["coast", "town", "peak"]
STATE = np.random.default_rng(2).uniform(1e8, 1e9, (3, 6))
KELVIN = np.array([290.0, 300.0, 250.0])
INPUTS = np.array([[1e-3, 1e7], [2e-3, 2e7], [3e-3, 3e7]])
K3 = np.array([4e-12, 5e-12, 6e-12])
PLAIN = {"temperature": KELVIN, "air": 2e19, "inputs": INPUTS, "host_coefficients": {"K.3": K3}}
FIRST = {"temperature": 290, "air": 2e19, "inputs": INPUTS[0], "host_coefficients": {"K.3": K3[0]}}


def cells():
    """Its columns are in another order than the mechanism's."""
    return pd.DataFrame(STATE, SITES, list("ABCDEF"))[list("CAFBED")].copy()


def labelled():
    """Each has its rows in an order of its own."""
    return {
        "temperature": pd.Series(KELVIN, SITES).iloc[[1, 2, 0]],
        "air": 2e19,
        "inputs": pd.DataFrame(INPUTS, SITES, ["jA", "scale"]).iloc[::-1, ::-1],
        "host_coefficients": {"K.3": pd.Series(K3, SITES).iloc[[2, 0, 1]]},
    }


def test_fluxes_by_hand():
    a, b, c, d, e, f = STATE.T
    total = a + b + c + d + e
    expected = [
        INPUTS[:, 0] * a,
        2e-12 * np.exp(-300 / KELVIN) * b * f,
        K3 * c * c,
        total / (total + 2e19) * INPUTS[:, 1] * d,
    ]
    assert_allclose(SMALL.fluxes(cells(), **labelled()).T, expected, 1e-14)


@pytest.mark.parametrize("method", ["coefficients", "fluxes", "tendencies", "jacobian"])
def test_evaluators(method):
    evaluate = getattr(SMALL, method)
    expected = evaluate(STATE, **PLAIN)
    assert_array_equal(evaluate(cells(), **labelled()), expected)
    assert_array_equal(evaluate(cells().iloc[0], **FIRST), expected[0])
    assert_array_equal(evaluate([row for _, row in cells().iterrows()], **PLAIN), expected)


@pytest.mark.parametrize(
    "given",
    [
        {"inputs": pd.Series({"scale": 1e7, "jA": 1e-3})},
        {"inputs": pd.Series({"INPUT.scale": 1e7, "INPUT.jA": 1e-3})},
        {"inputs": pd.Series({"scale": 10**7, "jA": 1e-3}, dtype=object)},
        {"inputs": pd.Series({"scale": 1e7, "jA": 1e-3}, dtype="Float64")},
        {"inputs": pd.Series([1e-3, 1e7])},
        {"host_coefficients": pd.Series({"K.3": 4e-12})},
        {"host_coefficients": pd.Series({"R3": 4e-12, "light": 9, "R2": 9, "R4": 9})},
    ],
)
def test_one_row_for_all_cells(given):
    assert_array_equal(SMALL.fluxes(STATE, **FIRST | given), SMALL.fluxes(STATE, **FIRST))


def test_integrates_in_place():
    expected, frame, row = STATE.copy(), cells(), cells().iloc[0].copy()
    atol = {"E": 1e5, "B": 10}
    steps = SMALL.integrate(expected, 600, species_atol=atol, **PLAIN).accepted_steps
    found = SMALL.integrate(frame, 600, species_atol=pd.Series(atol), **labelled())
    assert_array_equal(found.accepted_steps, steps)
    assert list(frame) == list("CAFBED")
    assert_array_equal(frame[list("ABCDEF")], expected)
    assert_allclose(frame["A"], STATE[:, 0] * np.exp(-600 * INPUTS[:, 0]), 1e-2)
    SMALL.integrate(row, 600, species_atol=atol, **FIRST)
    assert_array_equal(row[list("ABCDEF")], expected[0])


def test_starting_values():
    assert_array_equal(SMALL.concentrations(cells().add_prefix("CONC.")), STATE)
    assert_array_equal(SMALL.concentrations(pd.Series({"F": 5, "C": 1})), [1e9, 0, 1, 0, 0, 5])


def test_ode_system():
    plain = chem.OdeSystem(SMALL, STATE[0], **FIRST)
    varying = {"inputs": labelled()["inputs"].loc["coast"]}
    system = chem.OdeSystem(SMALL, cells().iloc[0], varying=lambda t: varying, **FIRST)
    assert_array_equal(system.y0, STATE[0, :5])
    states = cells().drop(columns="F").T
    assert_array_equal(system.fun(0, states), plain.fun(0, STATE[:, :5].T))
    assert_array_equal(system.jac(0, states["town"]), plain.jac(0, STATE[1, :5]))


def test_pecans():
    chemderiv = Chemderiv(chem.load(HERE / "nox.mlir"), pd.Series({"jNO2": 8e-3}))
    state = pd.Series({"O3": 1e12, "NO": 1e10, "NO2": 5e10})
    param = pd.Series({"CAIR": 2.5e19, "TEMP": 290})
    k = 3e-12 * np.exp(-1500 / 290)
    net = 8e-3 * 5e10 - k * 1e10 * 1e12
    assert_allclose(chemderiv.rhs(0, state, param), [net, -net, net], 1e-14)
    assert_allclose(chemderiv.jac(0, state, param)[1], [k * 1e12, -8e-3, k * 1e10], 1e-14)


@pytest.mark.parametrize(
    "given, message",
    [
        ({"inputs": pd.Series({"jA": 1})}, "'inputs' lacks the label 'scale'"),
        ({"inputs": pd.Series({"ja": 1, "scale": 1})}, "label 'ja'; did you mean 'jA'"),
        ({"inputs": pd.Series([1, 2], [1, 0])}, "unknown label '1', '0'"),
        ({"inputs": pd.Series([1, 2, 3], ["jA", "scale", "INPUT.jA"])}, "'jA' more than once"),
        ({"inputs": pd.Series({"jA": 1, "scale": pd.NA})}, "has missing values"),
        ({"host_coefficients": pd.Series({"R2": 1})}, "lacks the label 'K.3'"),
        ({"host_coefficients": pd.Series({"K.3": 1, "K.2": 1})}, "unknown label 'K.2'"),
        ({"temperature": pd.Series(KELVIN)}, "only one of them has"),
        ({"temperature": pd.Series(KELVIN[:1], SITES[:1])}, "only one of them has 'town'"),
        ({"temperature": pd.Series(KELVIN, ["town"] * 3)}, "some are repeated"),
        ({"species_rtol": pd.Series([0.1, 0.2], ["A", "A"])}, "'A' more than once"),
        ({"species_atol": pd.Series({"G": 1.0})}, "no species 'G'"),
        ({"step": pd.Series(0.0, SITES)}, "must be an array of float64 or float32, not Series"),
        ({"concentrations": cells().drop(columns="B")}, "lacks the label 'B'"),
        ({"concentrations": cells().T}, "unknown label 'coast'"),
        ({"concentrations": cells().astype({"B": int})}, "must hold float64, not int64"),
        ({"concentrations": STATE.copy()}, "are in different orders"),
    ],
)
def test_labels_that_do_not_fit(given, message):
    with pytest.raises((TypeError, ValueError), match=message):
        SMALL.integrate(**{"concentrations": cells(), "seconds": 1} | labelled() | given)


def test_starting_values_in_two_orders():
    with pytest.raises(ValueError, match="'F' and 'A' are in different orders"):
        SMALL.concentrations({"A": cells()["A"], "F": cells()["F"].iloc[::-1]})
