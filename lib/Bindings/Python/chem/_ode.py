"""One cell as SciPy's solvers take it."""

from collections.abc import Callable
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Conditions, Reals, readable
from ._labels import Axis, is_labelled
from ._mechanism import Mechanism


def assemble_jacobian(mechanism: Mechanism, entries: Reals) -> Reals:
    """One cell's dense Jacobian in the variables, with the chain rule through sums."""
    size, unknowns = len(mechanism.variables), len(mechanism.unknowns)
    matrix = np.zeros((unknowns, unknowns))
    matrix[mechanism.jacobian_pattern] = entries
    if size == unknowns:
        return matrix
    slopes = np.linalg.solve(-matrix[size:, size:], matrix[size:, :size])
    return np.asarray(matrix[:size, :size] + matrix[:size, size:] @ slopes, np.float64)


class OdeSystem:
    """dy/dt = fun(t, y), where y holds one cell's `mechanism.variables`.

    `concentrations` gives `y0` and the fixed species. `varying(t)` may return
    conditions that change with time; each replaces the keyword of the same name.
    """

    def __init__(
        self,
        mechanism: Mechanism,
        concentrations: ArrayLike,
        *,
        varying: Callable[[float], Conditions] | None = None,
        **conditions: Unpack[Conditions],
    ) -> None:
        state = mechanism._read_concentrations(concentrations)
        if state.shape != (len(mechanism.species),):
            raise ValueError(
                f"'concentrations' must be one cell of {len(mechanism.species)} species, "
                f"but has shape {state.shape}"
            )
        self.mechanism = mechanism
        self.y0: Reals = state[: len(mechanism.variables)].copy()
        self._fixed = state[len(mechanism.variables) :].copy()
        self._conditions = conditions
        self._varying = varying
        self._variables = Axis(mechanism.variables, "CONC.")

    def fun(self, t: float, y: ArrayLike) -> Reals:
        """The tendencies. `y` may hold a state in each column, as with `vectorized=True`."""
        return self.mechanism.tendencies(self._complete(y), **self._get_conditions(t)).T

    def jac(self, t: float, y: ArrayLike) -> Reals:
        """The derivative of `fun` with respect to `y`, as a dense matrix."""
        return assemble_jacobian(self.mechanism, self._get_entries(t, y))

    def sparse_jac(self, t: float, y: ArrayLike) -> Any:
        """The same as a `scipy.sparse.csc_matrix`, for Radau and BDF on large mechanisms."""
        from scipy.sparse import csc_matrix  # type: ignore[import-untyped]

        size, unknowns = len(self.y0), len(self.mechanism.unknowns)
        entries = self._get_entries(t, y)
        matrix = csc_matrix((entries, self.mechanism.jacobian_pattern), (unknowns, unknowns))
        if size == unknowns:
            return matrix
        slopes = np.linalg.solve(-matrix[size:, size:].toarray(), matrix[size:, :size].toarray())
        return matrix[:size, :size] + matrix[:size, size:] @ csc_matrix(slopes)

    def _get_entries(self, t: float, y: ArrayLike) -> Reals:
        return self.mechanism.jacobian(self._complete(y), **self._get_conditions(t)).ravel()

    def _get_conditions(self, t: float) -> Conditions:
        return self._conditions | self._varying(t) if self._varying else self._conditions

    def _complete(self, y: Any) -> Reals:
        variables = self._variables.arrange("y", y.T) if is_labelled(y) else readable("y", y).T
        if variables.shape[-1:] != self.y0.shape:
            raise ValueError(f"'y' must have {len(self.y0)} rows, but has shape {np.shape(y)}")
        state = np.empty(variables.shape[:-1] + (len(self.mechanism.species),))
        state[..., : len(self.y0)] = variables
        state[..., len(self.y0) :] = self._fixed
        return state
