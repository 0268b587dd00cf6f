"""The identities that exact derivatives obey, and differences with the steps frozen."""

import pickle
import re
import subprocess

import chem
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal


def frozen(case, method):
    """Tolerances that accept every step of the longest length."""
    steps = np.full(len(case.values), 7.5)
    return {"method": method, "rtol": 1, "atol": 1e30, "max_step": 7.5, "step": steps}


def whole_tangent(case, **settings):
    """By cell, parameter and variable."""
    return case.call("tangent", np.eye(len(case.names)), **settings).values


def test_the_names_are_the_objects(case):
    code = case.mechanism._code.get(chem._code.Extras(tangent=True, ramps=case.has_ramps))
    assert code.names(chem._native.List.DERIVATIVE_PARAMETERS) == case.names


def test_tangent_and_adjoint_are_transposes(case, method):
    directions = case.random.normal(size=(7, 2, len(case.names))) * case.scales()[:, None]
    costs = case.random.normal(size=(7, 3, case.variables))
    tangent = case.call("tangent", directions, method=method).values
    adjoint = case.call("adjoint", costs, method=method).values
    forward = np.einsum("cdv,ckv->cdk", tangent, costs)
    backward = np.einsum("cdp,ckp->cdk", directions, adjoint)
    assert_allclose(forward, backward, rtol=0, atol=1e-12 * np.abs(forward).max())


def test_differences_with_frozen_steps(case, method):
    tangent = whole_tangent(case, **frozen(case, method))
    result, statistics = case.call("integrate", **frozen(case, method))
    assert (statistics.accepted_steps == 8).all() and not statistics.rejected_steps.any()
    kinds = set()
    for place, name in enumerate(case.names):
        if name.startswith("LNK.") or not case.values[:, place].any():
            continue
        change = np.zeros_like(case.values)
        change[:, place] = 1e-5 * case.values[:, place]
        up, down = (
            case.call("integrate", values=case.values + sign * change, **frozen(case, method))[0]
            for sign in (1, -1)
        )
        difference = (up - down)[:, : case.variables] / 2e-5
        expected = tangent[:, place] * case.values[:, place, None]
        assert_allclose(
            difference, expected, rtol=0, atol=3e-9 * result[:, :-1].max(), err_msg=name
        )
        assert np.abs(expected).max() > 1e-4 * result[:, :-1].max(), name
        kinds.add(name.split(".")[0])
    assert kinds >= {"CONC", "ENV", "INPUT"}


def test_differences_by_each_rate(cases, method, tmp_path):
    """The copy has each rate times an input."""
    case = cases["peroxy"]
    count = iter(range(1, 100))
    head, equations = case.path.read_text().split("#EQUATIONS")
    scaled = re.sub(r":(.*);", lambda match: f": s{next(count)} * ({match[1]});", equations)
    (tmp_path / "scaled.kpp").write_text(f"{head}#EQUATIONS{scaled}")
    copy = chem.load(tmp_path / "scaled.kpp", **case.options)
    scales = [f"s{n + 1}" for n in range(len(copy.reactions))]

    def solve(name, factor):
        cells, conditions = case.arguments()
        conditions["inputs"] |= dict.fromkeys(scales, 1) | {name: factor}
        copy.integrate(cells, case.seconds, **conditions, **frozen(case, method))
        return cells[:, : case.variables]

    tangent = case.call("tangent", [f"LNK.{name[1:]}" for name in scales], **frozen(case, method))
    for row, name in enumerate(scales):
        difference = (solve(name, 1 + 1e-5) - solve(name, 1 - 1e-5)) / 2e-5
        assert_allclose(tangent.values[:, row], difference, rtol=1e-7, atol=1, err_msg=name)
        assert np.abs(difference).max() > 1e6


@pytest.mark.parametrize("name", ["mixed", "peroxy"])
def test_scaling_all_rates_scales_the_time(cases, name, method):
    case = cases[name]
    everything = {name: 1 for name in case.names if name.startswith("LNK.")}
    tangent = case.call("tangent", everything, method=method, rtol=1e-7)
    change = case.mechanism.tendencies(tangent.concentrations, **case.arguments()[1])
    scale = tangent.concentrations[:, : case.variables].max()
    assert_allclose(tangent.values[:, 0], case.seconds * change, rtol=0, atol=1e-5 * scale)


@pytest.mark.parametrize("name", ["mixed", "ramped"])
def test_an_invariant(cases, name, method, tmp_path):
    """Without `2 C -> D`, the sum of A to E is kept."""
    original = cases[name]
    (tmp_path / "kept.mlir").write_text(original.path.read_text().replace("-> %D", "-> 2 %D"))
    case = type(original).__new__(type(original))
    vars(case).update(vars(original), mechanism=chem.load(tmp_path / "kept.mlir"))
    total = np.array([1.0, 1, 1, 1, 1, 0])
    expected = np.broadcast_to(np.pad(total, (0, len(case.names) - 6)), case.values.shape)
    scales = case.scales()
    for found in (
        case.call("adjoint", total, method=method).values[:, 0],
        whole_tangent(case, method=method) @ total,
    ):
        assert_allclose(found * scales, expected * scales, rtol=0, atol=1e-5)


def test_the_concentrations_have_the_same_bits(case, method):
    cells, plain = case.call("integrate", method=method)
    with_rates, _ = case.call("integrate", method=method, integrated_rates=True)
    assert_array_equal(with_rates, cells)
    for result in (
        case.call("tangent", ["LNK.1", "ENV.temperature"], method=method),
        case.call("adjoint", ["A", "B"], method=method),
        case.call("adjoint", "A", method=method, checkpoints=2),
    ):
        assert_array_equal(result.concentrations, cells)
        for member in "accepted_steps", "rejected_steps", "last_step", "time_reached":
            assert_array_equal(getattr(result.statistics, member), getattr(plain, member))


@pytest.mark.parametrize("kind", ["tangent", "adjoint"])
def test_a_cell_depends_on_no_other(case, kind):
    width = len(case.names) if kind == "tangent" else case.variables
    # Some directions move no coefficient, so the lanes need different kernels.
    seeds = case.random.normal(size=(7, 2, width)) * (case.random.random((7, 2, width)) < 0.1)
    together = case.call(kind, seeds, threads=2).values
    for cell in range(7):
        for row in range(2):
            alone = case.call(kind, seeds[cell, row], values=case.values[cell]).values
            assert alone.tobytes() == together[cell, row].tobytes()


@pytest.mark.parametrize("checkpoints", [1, 2, 3, 10, 50])
def test_any_count_of_checkpoints_gives_the_same_bits(case, checkpoints):
    settings = {"rtol": 1e-6, "step": np.full(7, 60.0)}
    expected = case.call("adjoint", "B", checkpoints=5000, **settings)
    assert expected.statistics.accepted_steps.min() > 50
    assert expected.statistics.rejected_steps.min() > 0
    settings["step"] = np.full(7, 60.0)
    found = case.call("adjoint", "B", checkpoints=checkpoints, **settings)
    assert_array_equal(found.values, expected.values)


def test_a_cell_with_very_many_steps(cases):
    case = cases["mixed"]
    settings = {"values": case.values[0], "max_step": case.seconds / 150_000}
    adjoint = case.call("adjoint", "A", **settings)
    assert adjoint.statistics.accepted_steps >= 150_000
    assert_allclose(adjoint["A", "LNK.1"], case.call("tangent", "LNK.1", **settings)["LNK.1", "A"])


@pytest.mark.parametrize("kind, seed", [("tangent", "LNK.1"), ("adjoint", "A")])
def test_a_failed_cell_has_a_status_and_no_numbers(cases, kind, seed):
    case = cases["mixed"]
    values = case.values.copy()
    values[2, case.names.index("INPUT.J")] = np.nan
    values[5, 0] = np.inf
    with pytest.raises(chem.CellsFailedError):
        case.call(kind, seed, values=values)
    result = case.call(kind, seed, values=values, check=False)
    has_failed = np.isin(range(7), [2, 5])
    assert_array_equal(result.statistics.status != chem.Status.OK, has_failed)
    assert np.isnan(result.values[has_failed]).all()
    assert_array_equal(result.values[~has_failed], case.call(kind, seed).values[~has_failed])
    assert np.isnan(case.call(kind, seed, max_steps=2, rtol=1e-9, check=False).values).all()


@pytest.mark.parametrize("kind", ["tangent", "adjoint"])
def test_a_derivative_that_is_not_finite_fails_its_cell(cases, kind):
    case = cases["mixed"]
    seeds = np.ones((7, 1, len(case.names) if kind == "tangent" else case.variables))
    seeds[3, 0, 0] = np.nan
    result = case.call(kind, seeds, check=False)
    assert result.statistics.status.tolist() == [0, 0, 0, chem.Status.NOT_FINITE, 0, 0, 0]
    assert_array_equal(result.concentrations[3], case.arguments()[0][3])
    assert np.isnan(result.values[3]).all() and np.isfinite(result.values[4]).all()


def test_no_time(case):
    identity = np.broadcast_to(
        np.eye(len(case.names), case.variables), (7, len(case.names), case.variables)
    )
    assert_array_equal(whole_tangent(case, seconds=0), identity)
    adjoint = case.call("adjoint", np.eye(case.variables), seconds=0).values
    assert_array_equal(adjoint, identity.transpose(0, 2, 1))


def test_what_is_clipped_depends_on_nothing(tmp_path):
    (tmp_path / "m.kpp").write_text(
        "#DEFVAR A = IGNORE; B = IGNORE; C = IGNORE;\n#EQUATIONS A = B - C : k; C = B : 1d-3;"
    )
    mechanism = chem.load(tmp_path / "m.kpp")
    settings = {"inputs": {"k": 0.1}, "nonnegative": True, "atol": 1e30, "max_step": 1}
    cells = np.array([[1e3, -5, 1e2]])
    tangent = mechanism.tangent(cells, 10, mechanism.parameters(), **settings)
    adjoint = mechanism.adjoint(cells, 10, mechanism.variables, **settings)
    assert tangent.concentrations[0, 2] == 0 and not tangent.values[0, :, 2].any()
    assert not tangent.values[0, 1].any() and tangent["CONC.C", "B"] > 0
    assert_allclose(adjoint.values[0], tangent.values[0].T, rtol=1e-12)


def test_a_cell_that_starts_again(tmp_path):
    """A seed far below atol grows, so the solver restarts with less."""
    (tmp_path / "m.kpp").write_text("#DEFVAR A = IGNORE;\n#EQUATIONS A = 2 A : k;")
    mechanism = chem.load(tmp_path / "m.kpp")
    settings = {"inputs": {"k": 1}, "rtol": 1e-7}
    expected = [np.exp(20), 20 * 1e-6 * np.exp(20)]
    adjoint = mechanism.adjoint([1e-6], 20, "A", checkpoints=4, **settings)
    assert_allclose(adjoint.values[0, :2], expected, rtol=1e-4)
    tangent = mechanism.tangent([1e-6], 20, ["A", "LNK.1"], **settings)
    assert_allclose(tangent.values[:, 0], adjoint.values[0, :2], rtol=1e-11)
    cell = np.array([1e-6])
    statistics = mechanism.integrate(cell, 20, integrated_rates=True, **settings)
    assert_allclose(statistics.integrated_rates, cell - 1e-6, rtol=1e-12)


def test_error_control_of_the_tangent(tmp_path):
    """At rest, the concentrations allow one step, which is too long for a perturbation."""
    (tmp_path / "m.kpp").write_text("#DEFVAR A = IGNORE;\n#EQUATIONS A = PROD : k; hv = A : 1d6;")
    mechanism = chem.load(tmp_path / "m.kpp")

    def error(size, **settings):
        result = mechanism.tangent([1e7], 60, {"A": size}, inputs={"k": 0.1}, rtol=1e-6, **settings)
        return abs(result.values.item() / size / np.exp(-6) - 1)

    assert error(1) > 1e-2
    for size in 1e-12, 1, 1e12:
        assert error(size, error_control=True) < 1e-4


def test_a_mechanism_can_be_pickled(cases):
    case = cases["held"]
    copy = pickle.loads(pickle.dumps(case.mechanism))
    cells, conditions = case.arguments()
    found = copy.adjoint(cells, case.seconds, "A", **conditions)
    assert_array_equal(found.values, case.call("adjoint", "A").values)


def test_tables_give_the_bits_of_unrolled_code(cases, tmp_path):
    case = cases["peroxy"]
    columns = [case.names.index(name) for name in case.given]
    cells = tmp_path / "cells.csv"
    np.savetxt(
        cells, case.values[:, columns], "%.17g", ",", header=",".join(case.given), comments=""
    )
    command = ["chem-run", case.path, "--press-unit=hPa", f"--cells={cells}", "--time=60"]
    for flag in "--adjoint=A,S", "--tangent=LNK.4,ENV.temperature,CONC.B", "--integrated-rates":
        outputs = [
            subprocess.run([*command, flag, *more], check=True, capture_output=True).stdout
            for more in ([], ["--unroll-limit=0", "--width=2"])
        ]
        assert outputs[0] == outputs[1] and outputs[0].count(b",ok\n") >= 7


def test_bad_arguments(cases):
    case = cases["mixed"]
    with pytest.raises(ValueError, match="no parameter 'ENV.temprature'.*'ENV.temperature'"):
        case.call("tangent", "ENV.temprature")
    with pytest.raises(ValueError, match="no variable 'F'"):
        case.call("adjoint", "F")
    with pytest.raises(ValueError, match=r"'costs' has shape \(3, 1, 6\)"):
        case.call("adjoint", np.ones((3, 1, 6)))
    with pytest.raises(ValueError, match="'checkpoints' must be above 0"):
        case.call("adjoint", "A", checkpoints=0)
    with pytest.raises(ValueError, match="'at_end' has 'air'"):
        case.call("integrate", at_end={"air": 1e19})
    with pytest.raises(ValueError, match="'A', which is no fixed species"):
        case.call("integrate", at_end={"concentrations": {"A": 1}})
    with pytest.raises(chem.CompileError, match="need double precision"):
        cells, conditions = case.arguments()
        chem.load(case.path, precision="mixed").tangent(cells, 1, "A", **conditions)
