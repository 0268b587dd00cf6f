"""chem.jax under JAX's transformations."""

import chem.jax
import jax
import jax.numpy as jnp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

jax.config.update("jax_enable_x64", True)


def solve(case, values):
    cells, conditions = case.arguments(values)
    return chem.jax.integrate(case.mechanism, cells, case.seconds, **conditions)


@pytest.mark.parametrize("name", ["mixed", "ramped", "peroxy"])
def test_grad_vmap_and_jit(cases, name):
    case = cases[name]
    assert_allclose(jax.jit(lambda x: solve(case, x))(case.values), case.call("integrate")[0], 1e-9)
    gradient = jax.jit(jax.vmap(jax.grad(lambda values: solve(case, values)[1])))(case.values)
    expected = case.call("adjoint", "B").values[:, 0]
    is_given = case.values[0] != 0
    assert_allclose(gradient[:, is_given], expected[:, is_given], rtol=1e-7)


def test_calls_in_a_row_with_shared_values(cases):
    case = cases["mixed"]
    cells, conditions = case.arguments()
    inputs = conditions.pop("inputs")

    def cost(j, calls):
        state = cells
        for _ in range(calls):
            given = jnp.stack([jnp.broadcast_to(j, 7), inputs["scale"]], -1)
            state = chem.jax.integrate(
                case.mechanism, state, 60 / calls, inputs=given, rtol=1e-8, **conditions
            )
        return state[:, 2].sum()

    difference = (cost(0.0301, 1) - cost(0.0299, 1)) / 2e-4
    assert_allclose(jax.grad(cost)(0.03, 3), difference, rtol=1e-4)


def test_a_failed_cell_is_nan(cases):
    case = cases["mixed"]
    values = case.values.copy()
    values[3, case.names.index("ENV.temperature")] = -1
    is_bad = np.arange(7) == 3
    assert_array_equal(np.isnan(solve(case, values)[:, 0]), is_bad)
    gradient = jax.grad(lambda x: solve(case, x)[:, 0].sum())(values)
    assert_array_equal(np.isnan(gradient[:, 0]), is_bad)


def test_refusals(cases):
    case = cases["mixed"]
    cells, conditions = case.arguments()
    with pytest.raises(ValueError, match="the rates need 'INPUT.scale'"):
        chem.jax.integrate(case.mechanism, cells, 1, **conditions | {"inputs": {"J": 1}})
    with jax.enable_x64(False), pytest.raises(RuntimeError, match="jax_enable_x64"):
        solve(case, case.values)
