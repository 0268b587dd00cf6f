"""Integrated rates, mean concentrations, reactivities and ramps."""

import chem
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp

# The net changes of mixed.mlir, by reaction and variable.
STOICHIOMETRY = np.array(
    [
        [-1, 1, 0, 0, 0, 1],
        [0, -1, 1, 0, 0, 0],
        [0, 0, -2, 1, 0, 0],
        [0, 0, 0, -1, 1, 0],
        [1, 0, 0, 0, -1, 0],
    ]
)


def load(tmp_path, equations, species="AB"):
    declarations = "".join(f"{name} = IGNORE; " for name in species)
    (tmp_path / "m.kpp").write_text(f"#DEFVAR {declarations}\n#EQUATIONS {equations}")
    return chem.load(tmp_path / "m.kpp")


@pytest.mark.parametrize("name", ["mixed", "ramped"])
def test_the_rates_add_up_at_any_tolerance(cases, name, method):
    case = cases[name]
    cells, statistics = case.call("integrate", integrated_rates=True, method=method, rtol=0.1)
    change = (cells - case.arguments()[0])[:, :6]
    assert_allclose(statistics.integrated_rates @ STOICHIOMETRY, change, rtol=0, atol=1e-6)
    assert_allclose(statistics.integrated_rates[:, 0], cells[:, 5], rtol=1e-13)


def test_integrals_of_a_decay(tmp_path, method):
    mechanism = load(tmp_path, "A = B : k; B = B : 2 * k;")
    cell = np.array([1e9, 0])
    settings = {"inputs": {"k": 0.02}, "integrated_rates": True}
    statistics = mechanism.integrate(cell, 100, method=method, rtol=1e-8, **settings)
    mean = 1e9 * (1 - np.exp(-2)) / 2
    assert_allclose(statistics.mean_concentrations, [mean, 1e9 - mean], rtol=1e-7)
    assert_allclose(statistics.integrated_rates, [2 * mean, 4 * (1e9 - mean)], rtol=1e-7)

    at_once = mechanism.integrate(cell, 0, **settings)
    assert_array_equal(at_once.mean_concentrations, cell)
    assert not at_once.integrated_rates.any()
    failed = mechanism.integrate(cell * np.nan, 1, check=False, **settings)
    assert np.isnan(failed.integrated_rates).all() and np.isnan(failed.mean_concentrations).all()


def test_reactivities(tmp_path):
    mechanism = load(tmp_path, "A + B = A + C : 2; 2 A = C : 3; B = C : 5; hv = A : 7;", "ABC")
    assert_array_equal(mechanism.reactivities([0, 10, 1]), [20, 5, 0])
    assert_array_equal(mechanism.reactivities([100, 10, 1]), [20 + 600, 200 + 5, 0])


def test_reactivity_of_any_order(tmp_path):
    (tmp_path / "m.mlir").write_text("""
        chem.mechanism @m version 1 unit "molecules/cm3" {
          %A = chem.species "A"
          %B = chem.species "B"
          %k = arith.constant 2.0 : f64
          chem.reaction 1.5 %A + %B -> %B rate %k
        }""")
    found = chem.load(tmp_path / "m.mlir").reactivities([[4, 3], [0, 3]])
    assert_allclose(found, [[1.5 * 2 * 2 * 3, 2 * 8], [0, 0]])


def test_ramps_against_scipy(cases, method):
    case = cases["ramped"]
    cell, settings = case.arguments(case.values[0])
    end = settings.pop("at_end")
    for conditions in settings, end:
        conditions["air"] = conditions["pressure"] / (1.380649e-17 * conditions["temperature"])

    def between(first, last, share):
        if isinstance(first, dict):
            return {name: between(value, last[name], share) for name, value in first.items()}
        return first + share * (last - first)

    def change(time, y):
        share = time / case.seconds
        fixed = between(cell[6], end["concentrations"]["F"], share)
        return case.mechanism.tendencies([*y, fixed], **between(settings, end, share))

    expected = solve_ivp(change, (0, 60), cell[:6], "DOP853", rtol=1e-11, atol=1e-3).y[:, -1]
    found, _ = case.call("integrate", values=case.values[0], method=method, rtol=1e-8)
    assert_allclose(found[:6], expected, rtol=2e-7)
    assert found[6] == cell[6]


@pytest.mark.parametrize(
    "method, order",
    [("ros2", 2), ("ros3", 3), ("ros4", 4), ("rodas3", 3), ("rodas3.1", 3), ("rodas4", 4)],
)
def test_ramps_keep_the_order(tmp_path, method, order):
    mechanism = load(tmp_path, "A = B : k * k;")

    def error(steps):
        cell = np.array([1.0, 0])
        fixed = {"atol": 1e30, "max_step": 1 / steps, "step": np.array(1 / steps)}
        ramp = {"inputs": {"k": 0.5}, "at_end": {"inputs": {"k": 2}}}
        mechanism.integrate(cell, 1, method=method, **fixed, **ramp)
        return abs(cell[0] - np.exp(-1.75))

    steps = 64 if order == 4 else 1024
    assert np.log2(error(steps) / error(2 * steps)) == pytest.approx(order, abs=0.25)


def test_an_unusable_end(cases):
    for end in {"temperature": -1}, {"inputs": {"J": np.nan}}, {"pressure": np.inf}:
        _, statistics = cases["mixed"].call("integrate", at_end=end, check=False)
        assert (statistics.status == chem.Status.BAD_INPUT).all()


def test_no_change_is_no_ramp(cases):
    case = cases["mixed"]
    assert_allclose(case.call("integrate", at_end={})[0], case.call("integrate")[0], rtol=1e-12)
