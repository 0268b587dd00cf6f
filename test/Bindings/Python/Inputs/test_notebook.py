"""Text, tables, progress and xarray. A decays to B at k * T, so each result has a closed form."""

import pickle
import signal

import chem
import chem.xarray
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

TEXT = "#DEFVAR A; B;\n#EQUATIONS <decay> A = 2 B : k * TEMP;\n"
DECAY = chem.loads(TEXT, format="kpp")
KELVIN = np.linspace(200, 300, 5000)
CONDITIONS = {"temperature": KELVIN, "inputs": {"k": 1e-5}}


def cells():
    return DECAY.concentrations({"A": 1e10}, shape=len(KELVIN))


def test_text_is_reported_at_its_place():
    with pytest.raises(chem.CompileError, match=r"<text>:2:\d+: error"):
        chem.loads("#DEFVAR A;\n#EQUATIONS A = Z : 1;\n", format="kpp")


def test_equations():
    assert DECAY.equations == pickle.loads(pickle.dumps(DECAY)).equations == ("A -> 2 B",)
    assert "<td>decay</td><td>A -&gt; 2 B</td>" in DECAY._repr_html_()


def test_parts_cover_each_cell_once(capsys):
    state, seen = cells(), []
    statistics = DECAY.integrate(
        state,
        100,
        rtol=1e-7,
        integrated_rates=True,
        at_end={"temperature": KELVIN + 20},
        progress=lambda done, total: seen.append((done, total)),
        **CONDITIONS,
    )
    assert len(seen) > 1 and seen == sorted(set(seen)) and seen[-1] == (5000, 5000)
    left = 1e10 * np.exp(-1e-3 * (KELVIN + 10))
    assert_allclose(state[:, 0], left, rtol=1e-5)
    assert_allclose(statistics.integrated_rates[:, 0], 1e10 - left, rtol=1e-4)
    slopes = DECAY.adjoint(cells(), 100, ["A"], rtol=1e-7, progress=True, **CONDITIONS)
    assert_allclose(slopes["A", "CONC.A"], np.exp(-1e-3 * KELVIN), rtol=1e-5)
    assert capsys.readouterr().err.endswith("\r5000 of 5000 cells\n")


def test_ctrl_c_leaves_each_cell_solved_or_untouched():
    state, whole, seen = cells(), cells(), []
    DECAY.integrate(whole, 100, **CONDITIONS)

    def interrupt(done, _):
        seen.append(done)
        signal.raise_signal(signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        DECAY.integrate(state, 100, progress=interrupt, **CONDITIONS)
    (done,) = seen
    assert 0 < done < len(state)
    assert_array_equal(state[:done], whole[:done])
    assert_array_equal(state[done:], cells()[done:])


def grid():
    a = xr.DataArray([[1e10, 2e10], [3e10, 4e10]], {"x": [1, 2], "y": [5, 6]}, attrs={"units": "u"})
    return xr.Dataset({"B": 0.0, "A": a})


def test_xarray_goes_by_name():
    start = grid()
    kelvin = xr.DataArray([200.0, 300.0], {"x": [1, 2]})
    k = xr.DataArray([[1e-5, 2e-5], [3e-5, 4e-5]], {"y": [5, 6], "x": [1, 2]})
    end = chem.xarray.integrate(
        DECAY, start, 100, temperature=kelvin, inputs=xr.Dataset({"k": k}), rtol=1e-7
    )
    left = start.A * np.exp(-100 * k * kelvin)
    xr.testing.assert_allclose(end.A, left)
    xr.testing.assert_allclose(end.B, 2 * (start.A - left))
    assert end.A.attrs == {"units": "u"} and start.identical(grid())


@pytest.mark.parametrize(
    ("start", "changes", "message"),
    [
        (grid().drop_vars("B"), {}, "lacks the species 'B'"),
        (grid().assign(Z=1.0), {}, "no species 'Z'"),
        (grid(), {"temperature": np.array([200.0, 300.0])}, "must be a DataArray"),
        (grid(), {"temperature": xr.DataArray([200.0, 300.0], {"x": [2, 1]})}, "align"),
        (grid(), {"check": False}, "'check' needs Mechanism.integrate"),
    ],
)
def test_xarray_refuses(start, changes, message):
    with pytest.raises((TypeError, ValueError), match=message):
        chem.xarray.integrate(DECAY, start, 1, **{"temperature": 250, "inputs": {"k": 1}} | changes)
