import pickle
import threading
import tracemalloc
from pathlib import Path

import chem
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp

HERE = Path(__file__).parent
SMALL = chem.load(HERE / "small.mlir")
GIVEN = {
    "temperature": 280.0,
    "air": 2e19,
    "inputs": {"jA": 1e-3, "scale": 1e7},
    "host_coefficients": {"K.3": 4e-12},
}


def fluxes_by_hand(state, temperature=280.0, light=1e-3):
    a, b, c, d, e, f = np.moveaxis(state, -1, 0)
    total = a + b + c + d + e
    second = 2e-12 * np.exp(-300 / temperature) * b * f
    return np.stack([light * a, second, 4e-12 * c * c, total / (total + 2e19) * 1e7 * d], -1)


def tendencies_by_hand(state, **conditions):
    changes = [[-1, 1, 0, 0, 0], [0, -1, 1, 0, 0], [0, 0, -2, 1, 0], [0, 0, 0, -1, 1]]
    return fluxes_by_hand(state, **conditions) @ np.array(changes)


def solve_by_hand(start, seconds):
    def fun(t, y):
        return tendencies_by_hand(np.append(y, start[5]))

    return solve_ivp(fun, (0, seconds), start[:5], "DOP853", rtol=1e-12, atol=1e-3).y[:, -1]


def cells(*shape):
    return np.random.default_rng(1).uniform(1e8, 1e9, (*shape, 6))


def test_lists():
    assert SMALL.species == ("A", "B", "C", "D", "E", "F")
    assert SMALL.variables == SMALL.species[:5]
    assert len(SMALL.unknowns) == 6
    assert SMALL.reactions == ("light", "R2", "R3", "R4")
    assert SMALL.input_units == {"jA": "1/s", "scale": ""}
    assert SMALL.host_coefficients == ("K.3",)
    assert SMALL.environment == ("temperature", "air")
    assert SMALL.unit == "molecules/cm3"


def test_starting_values():
    state = SMALL.concentrations({"F": 5, "C": [1, 2]}, shape=(3, 1))
    assert state.shape == (3, 2, 6)
    assert_array_equal(state[2], [[1e9, 0, 1, 0, 0, 5], [1e9, 0, 2, 0, 0, 5]])
    with pytest.raises(ValueError, match="need the fixed species 'F'"):
        SMALL.concentrations()
    with pytest.raises(ValueError, match="no species 'a'; did you mean 'A'"):
        SMALL.concentrations({"a": 1})


LAYOUTS = {
    "rows": lambda state: state,
    "fortran": np.asfortranarray,
    "species first": lambda state: np.moveaxis(np.moveaxis(state, -1, 0).copy(), 0, -1),
    "reversed": lambda state: np.flip(np.flip(state).copy()),
    "every other": lambda state: np.repeat(state, 2, axis=-1)[..., ::2],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout(layout):
    plain, temperature, light = cells(3, 7), np.linspace(250, 300, 7), [[1e-3], [2e-3], [0]]
    state = LAYOUTS[layout](plain.copy())
    given = GIVEN | {"temperature": temperature, "inputs": {"jA": light, "scale": 1e7}}
    by_hand = {"temperature": temperature, "light": np.array(light)}
    assert_allclose(SMALL.fluxes(state, **given), fluxes_by_hand(plain, **by_hand), 1e-14)
    assert_allclose(SMALL.tendencies(state, **given), tendencies_by_hand(plain, **by_hand), 1e-12)

    statistics = SMALL.integrate(state, 600, threads=2, **given)
    for i, j in np.ndindex(3, 7):
        alone = GIVEN | {"temperature": temperature[j], "inputs": [light[i][0], 1e7]}
        steps = SMALL.integrate(plain[i, j], 600, **alone).accepted_steps
        assert steps == statistics.accepted_steps[i, j]
    assert_array_equal(state, plain)


def test_coefficients_and_the_ideal_gas_law():
    state, out = cells(), np.empty(4)
    assert SMALL.coefficients(state, out=out, **GIVEN | {"air": None, "pressure": 9e4}) is out
    air = 9e4 / (1.380649e-23 * 280) / 1e6
    expected = [1e-3, 2e-12 * np.exp(-300 / 280), 4e-12, 1e7 / (1 + air / state[:5].sum())]
    assert_allclose(out, expected, 1e-14)


@pytest.mark.parametrize("method", ["ros3", "rodas3", "RODAS4"])
def test_integrate(method):
    start = cells()
    state, step = start.copy(), np.zeros(())
    statistics = SMALL.integrate(state, 1800, method=method, rtol=1e-9, step=step, **GIVEN)
    assert_allclose(state[:5], solve_by_hand(start, 1800), 1e-7)
    assert state[5] == start[5] and statistics.time_reached == 1800 and step > 0


def test_options_reach_the_solver():
    def count_steps(**options):
        return SMALL.integrate(cells(), 1800, **options, **GIVEN).accepted_steps

    assert count_steps(species_rtol={"B": 1e-8}) > 3 * count_steps()
    assert count_steps(max_step=1) >= 1800
    assert count_steps(species_atol=dict.fromkeys("ABCDE", 1e9)) == count_steps(atol=1e9)
    assert count_steps(atol=1e9) < count_steps()
    assert SMALL.integrate(cells(), 1800, max_steps=2, check=False, **GIVEN).status == 9


def test_no_copy():
    state, out = cells(100, 1000), np.empty((100, 1000, 5))
    given = GIVEN | {"temperature": np.full((100, 1000), 280.0)}
    tracemalloc.start()
    SMALL.tendencies(state, out=out, **given)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < given["temperature"].nbytes / 4
    assert_allclose(out[-1], tendencies_by_hand(state[-1]), 1e-11)


def test_other_threads_run_during_a_call():
    state = cells(2000)
    first, last = state[0, 0], state[-1, 0]
    options = GIVEN | {"max_step": 0.5}
    worker = threading.Thread(target=SMALL.integrate, args=(state, 1800), kwargs=options)
    worker.start()
    saw_half_done = False
    while worker.is_alive():
        saw_half_done |= state[0, 0] != first and state[-1, 0] == last
    assert saw_half_done


def test_failed_cell():
    state = cells(2, 3)
    state[1, 2, 3] = np.nan
    start = state.copy()
    message = r"^1 of 6 cells failed, first \[1, 2\]: bad input; species 'D' is most to blame$"
    with pytest.raises(chem.CellsFailedError, match=message) as raised:
        SMALL.integrate(state, 60, rtol=1e-8, **GIVEN)
    statistics = pickle.loads(pickle.dumps(raised.value)).statistics
    assert_array_equal(statistics.status, [[0, 0, 0], [0, 0, chem.Status.BAD_INPUT]])
    assert_array_equal(state[1, 2], start[1, 2])
    assert_allclose(state[1, 1, :5], solve_by_hand(start[1, 1], 60), 1e-7)


def test_no_cells():
    assert SMALL.tendencies(cells(0), **GIVEN).shape == (0, 5)
    assert SMALL.integrate(cells(0), 1, **GIVEN).status.shape == (0,)


@pytest.mark.parametrize(
    "change, message",
    [
        ({"concentrations": cells(3).astype(np.int64)}, "float32, not int64"),
        ({"concentrations": cells(3).tolist()}, "float32, not list"),
        ({"concentrations": cells(3).T}, "6 species on its last axis"),
        ({"concentrations": np.broadcast_to(cells(), (3, 6))}, "read-only"),
        ({"concentrations": cells(4, 4)[:, :3]}, "not evenly spaced"),
        ({"seconds": np.nan}, "finite and not negative"),
        ({"temperature": None}, "need 'temperature'"),
        ({"temperature": [1, 2]}, r"shape \(2,\), which does not fit \(3,\)"),
        ({"temperature": np.ma.masked_equal([1, 2, 3], 2)}, "masked values"),
        ({"temperature": 280j}, "real numbers"),
        ({"temprature": 280}, "did you mean 'temperature'"),
        ({"air": None}, "'air', or else"),
        ({"inputs": {"jA": 1}}, "need 'scale'"),
        ({"inputs": {"jA": None, "scale": 1}}, "real numbers"),
        ({"inputs": [1.0]}, "does not fit"),
        ({"host_coefficients": None}, "need 'K.3'"),
        ({"step": np.zeros(2)}, r"must have shape \(3,\)"),
        ({"rtol": 0}, "'rtol' must be above 0"),
        ({"species_rtol": {"F": 0.1}}, "no variable species"),
        ({"method": "euler"}, "the methods are ros2"),
    ],
)
def test_bad_arguments(change, message):
    with pytest.raises((TypeError, ValueError), match=message):
        SMALL.integrate(**{"concentrations": cells(3), "seconds": 1} | GIVEN | change)


def test_unused_input():
    with pytest.warns(chem.MechanismWarning, match="no rate uses 'jB'") as caught:
        SMALL.fluxes(cells(), **GIVEN | {"inputs": GIVEN["inputs"] | {"jB": 1}})
    assert caught[0].filename == __file__


def test_compile_error(tmp_path):
    path = tmp_path / "broken.mlir"
    path.write_text((HERE / "nox.mlir").read_text().replace("rate %k", "rate %q"))
    with pytest.raises(chem.CompileError, match=r"broken.mlir:9:40: error: .*\n.*rate %q"):
        chem.load(path)
    with pytest.raises(chem.CompileError, match="absent.kpp"):
        chem.load(tmp_path / "absent.kpp")


def test_options_of_load(tmp_path):
    (tmp_path / "names.spc").write_text("A\nB\n")
    (tmp_path / "decay.eqn").write_text("A = B : 0.5\n")
    options = {"companions": [tmp_path / "names.spc"], "cache": False}
    decay = chem.load(tmp_path / "decay.eqn", format="pecans", **options)
    assert_array_equal(decay.tendencies([4, 0]), [-2, 2])
    with pytest.raises(chem.CompileError, match="error"):
        chem.load(tmp_path / "decay.eqn", format="kpp", **options)

    (tmp_path / "uptake.kpp").write_text(
        "#DEFVAR A; B;\n#INLINE F90_GLOBAL\nTYPE T; REAL(dp) :: area(2); END TYPE\n"
        "TYPE(T) :: state\n#ENDINLINE\n#EQUATIONS A = B : 2 * state%area(2);\n"
    )
    uptake = chem.load(tmp_path / "uptake.kpp", compile_host_state=True)
    assert_array_equal(uptake.tendencies([4, 0], inputs={"state%area(2)": 3}), [-24, 24])

    # A sum that is held is no unknown.
    held = chem.load(HERE / "small.mlir", hold_coefficients=True)
    state = held.concentrations({"A": 0, "D": 1e9, "F": 0})
    held.integrate(state, 1000, rtol=1e-9, **GIVEN)
    assert held.unknowns == held.variables
    assert_allclose(state[3], 1e9 * np.exp(-0.5), 1e-7)


def test_jacobian_follows_the_sum():
    state = cells()
    system = chem.OdeSystem(SMALL, state, **GIVEN)
    # A complex step gives derivatives to rounding.
    expected = tendencies_by_hand(state + 1e-20j * np.eye(6)[:5]).imag.T / 1e-20
    assert_allclose(system.jac(0, system.y0), expected, 1e-13)
    assert_allclose(system.sparse_jac(0, system.y0).toarray(), expected, 1e-13)


@pytest.mark.parametrize("method, jac", [("LSODA", "jac"), ("Radau", "sparse_jac"), ("BDF", "")])
def test_scipy(method, jac):
    system = chem.OdeSystem(SMALL, cells(), **GIVEN)
    options = {"jac": getattr(system, jac)} if jac else {"vectorized": True}
    solution = solve_ivp(system.fun, (0, 1800), system.y0, method, rtol=1e-9, **options)
    assert_allclose(solution.y[:, -1], solve_by_hand(cells(), 1800), 1e-6)


def test_conditions_that_vary():
    def varying(t):
        return {"inputs": {"jA": 1e-6 * t, "scale": 0}}

    system = chem.OdeSystem(SMALL, cells(), varying=varying, **GIVEN)
    solution = solve_ivp(system.fun, (0, 1000), system.y0, rtol=1e-10)
    assert_allclose(solution.y[0, -1], system.y0[0] * np.exp(-0.5), 1e-8)


def test_unit_of_press(tmp_path):
    path = tmp_path / "press.kpp"
    path.write_text("#DEFVAR A; B;\n#EQUATIONS A = B : PRESS;\n")
    assert chem.load(path, press_unit="kPa").fluxes([1, 0], pressure=8e4) == [80]
    with pytest.warns(chem.MechanismWarning, match="hPa"):
        assert chem.load(path).fluxes([1, 0], pressure=8e4) == [800]


def test_negative_coefficient():
    cells = SMALL.concentrations({"F": 1e9}, shape=3)
    given = GIVEN | {"host_coefficients": {"K.3": [4e-12, -1e-20, 0]}}
    with pytest.warns(chem.MechanismWarning, match=r"reaction R3 is negative in cell \[1\]"):
        statistics = SMALL.integrate(cells, 60, **given)
    assert_array_equal(statistics.negative_coefficient, [-1, 2, -1])
