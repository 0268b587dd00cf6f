import datetime
import os
import pickle
import signal
import threading
from pathlib import Path

import chem
import chem.box
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

TEXT = "KA = 0.02*EXP(-300/TEMP) ;\n% KA : A = time ;\n% J<4> : time = ;\n"
K = 0.02 * np.exp(-1)
SCENARIO = {
    "version": 1,
    "start": datetime.datetime.fromisoformat("2024-06-21T06:00-07:00"),
    "duration": "100 s",
    "conditions": {"temperature": "300 K", "pressure": "1 bar"},
    "inputs": {"J(4)": 0},
    "initial": {"A": "2 ppb"},
    "observed": {"A": {"times": ["10 s"], "values": np.array([1500]), "unit": "ppt"}},
    "output": {
        "every": "25 s",
        "unit": "ppb",
        "values": ["KA", "rate R1"],
        "budgets": ["A"],
        "sensitivities": ["A"],
    },
}


@pytest.fixture(scope="module")
def mechanism():
    return chem.loads(TEXT)


def test_dataset(mechanism):
    results = chem.box.run(pickle.loads(pickle.dumps(mechanism)), SCENARIO, rtol=1e-9)
    assert_allclose(results["A"], 2 * np.exp(-K * results["time"]), 1e-7)
    assert_allclose(results["time_"] + results["A"], 2)
    assert_allclose(results["rate R1"], results["KA"] * results["A"])
    assert (results["A"].units, results["rate R1"].units) == ("1e-9", "1e-9 s-1")
    assert results["date"][-1] == np.datetime64("2024-06-21T13:01:40")
    assert_allclose(results["observed A"], [1.5])
    budget = results["budget of A"].sel({"process of A": "R1"})
    assert budget["equation of A"] == "A -> time"
    assert_allclose(budget.cumsum("time"), results["A"] - 2, atol=1e-12)
    sensitivity = results["sensitivity of A"].sel(cause=["reaction R1", "initial A"])
    assert_allclose(sensitivity, [-100 * K, 1], 1e-6)


def test_files_and_sweeps(tmp_path):
    (tmp_path / "m.fac").write_text(TEXT)
    (tmp_path / "s.yaml").write_text(
        "version: 1\nduration: 100 s\nconditions: {temperature: 1 K}\nother-inputs: 0\n"
        "sweep:\n  A: {values: [1e9, 3e9], unit: molecules/cm3}\n"
        "  conditions.temperature: {values: [200, 300, 400], unit: K}\n"
    )
    results = chem.box.run(tmp_path / "m.fac", tmp_path / "s.yaml", species=["A"], budgets=True)
    rate = 0.02 * np.exp(-300 / results["temperature"])
    xr.testing.assert_allclose(results["A"], results.initial_A * np.exp(-rate * results.time), 1e-5)
    assert results["budget of A"].shape == (2, 3, 101, 3)
    with pytest.raises(ValueError, match="choose one with sel"):
        chem.box.plot(results, "budget of A")
    assert len(chem.box.plot(results, "A").axes[0].lines) == 6


def test_plot(mechanism):
    results = chem.box.run(mechanism, SCENARIO)
    charts = ["A", "time_"], "budget of A", "sensitivity of A"
    series, budget, sensitivity = chem.box.plot(results, *charts, log="A").axes
    assert_allclose(series.lines[0].get_ydata(), results["A"])
    assert_allclose(series.lines[1].get_xydata(), [[10, 1.5]])
    assert (series.get_ylabel(), series.get_yscale()) == ("ppb", "log")
    assert_allclose([bar.get_width() for bar in budget.patches], results["A"][-1].item() - 2)
    assert [x.get_text() for x in sensitivity.get_yticklabels()][0] == "initial A"
    with pytest.raises(ValueError, match="did you mean 'KA'"):
        chem.box.plot(results, "KAA")


def test_errors(mechanism):
    with pytest.raises(chem.box.ScenarioError, match=r"<scenario>:\d+:\d+: error.*'initial'"):
        chem.box.run(mechanism, SCENARIO | {"intial": {}})
    with pytest.raises(chem.box.ScenarioError, match="missing.yaml"):
        chem.box.run(mechanism, Path("missing.yaml"))
    with pytest.raises(ValueError, match="did you mean 'A'"):
        chem.box.run(mechanism, SCENARIO, species_rtol={"AA": 1e-3})
    with pytest.raises(TypeError, match="did you mean 'rtol'"):
        chem.box.run(mechanism, SCENARIO, rtoll=1e-3)


def test_progress_and_interruption(mechanism):
    shares = []
    chem.box.run(mechanism, SCENARIO, progress=shares.append)
    assert shares == sorted(shares) and shares[0] < shares[-1] == 1
    endless = SCENARIO | {
        "duration": "1e6 s",
        "inputs": {"J(4)": {"times": ["0 s", "1 s"], "values": [0, 1], "repeat": "2 s"}},
        "ensemble": {"members": 1000, "seed": 0, "uncertainty": 2},
        "output": {},
    }
    # A shell starts its background jobs with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(3, os.kill, [os.getpid(), signal.SIGINT])
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        chem.box.run(mechanism, endless)


@pytest.fixture
def grid():
    coordinates = {"species": ["time", "A"], "y": [1, 2], "x": [10, 20]}
    cells = xr.DataArray(np.ones((2, 2, 2)), coordinates)
    kelvin = xr.DataArray([[200, 250], [300, 350]], {"x": [20, 10], "y": [1, 2]})
    return cells, kelvin


@pytest.mark.parametrize("as_dataset", [False, True])
def test_integrate_by_label(mechanism, grid, as_dataset):
    cells, kelvin = grid
    light = xr.Dataset({"J(4)": ("y", [0, 1e3])}, {"y": [2, 1]})
    given = cells.to_dataset("species") if as_dataset else cells
    rates = mechanism.coefficients(given, temperature=kelvin, inputs=light)
    mechanism.integrate(given, 100, temperature=kelvin, inputs=light, rtol=1e-8, atol=1e-12)
    after = given if as_dataset else given.to_dataset("species")
    rate = (0.02 * np.exp(-300 / kelvin)).sortby("x").T
    assert_allclose(rates[..., 0], rate)
    assert_allclose(after["A"], np.exp(-100 * rate), 1e-6)
    assert_allclose((after["A"] + after["time"]).sel(y=2), 2)
    assert after["time"].sel(y=1).max() < 1e-4


def test_labels_that_do_not_fit(mechanism, grid):
    cells, kelvin = grid
    dark = {"J(4)": 0}
    for given, temperature, inputs, message in [
        (cells, kelvin.rename(x="z"), dark, "dimension 'z'"),
        (cells, kelvin.assign_coords(x=[20, 30]), dark, "differ along 'x'"),
        (cells.sel(species=["A"]), 300, dark, "lacks the label 'time'"),
        (cells.chunk(), 300, dark, "in memory"),
        (np.ones((2, 2, 2)), kelvin, {"J(4)": 0 * kelvin.T}, "different places"),
    ]:
        with pytest.raises(ValueError, match=message):
            mechanism.integrate(given, 1, temperature=temperature, inputs=inputs)
