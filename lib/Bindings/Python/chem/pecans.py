"""The interface of the module `chemderiv` that PECANS generates."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Conditions, Grid, Reals, list_names
from ._labels import Named, is_labelled, to_dict
from ._mechanism import Mechanism
from ._ode import assemble_jacobian
from ._results import check_call

__all__ = ["Chemderiv"]


def _get_temperature_and_air(param: Named) -> tuple[Any, Any]:
    values = to_dict("param", param, "")
    if values.keys() != {"TEMP", "CAIR"}:
        raise ValueError(f"'param' must have the keys 'TEMP' and 'CAIR', but has {list(values)}")
    return values["TEMP"], values["CAIR"]


class Chemderiv:
    """Its methods stand in for the functions of `chemderiv`.

    `params` gives the free names of the rates, as PECANS's `--params` does.
    """

    def __init__(self, mechanism: Mechanism, params: Named | None = None) -> None:
        if mechanism.unit != "molecules/cm3":
            raise ValueError(
                f"PECANS works in molecules/cm3, but the mechanism in {mechanism.unit}"
            )
        lacking = [name for name in mechanism.environment if name not in ("temperature", "air")]
        if lacking := lacking + list(mechanism.host_coefficients):
            raise ValueError(f"the rates need {list_names(lacking)}, which PECANS does not give")
        self.mechanism = mechanism
        columns = {name: index for index, name in enumerate(mechanism.inputs)}
        cell = Grid(np.empty(0), 0)
        if is_labelled(params):
            row = mechanism._host.inputs_axis.arrange("params", params)
            self._inputs = cell.read("params", row, (len(columns),))[0]
        else:
            self._inputs = cell.gather(to_dict("params", params, ""), columns, len(columns))[0]
        self._arguments = [f"conc_{name}" for name in mechanism.species]

    def mech_species(self) -> tuple[str, ...]:
        """The names, in the order of the state vector."""
        return self.mechanism.species

    def conditions(self, param: Named) -> Conditions:
        """PECANS's `param` as keywords for the methods of `mechanism`."""
        temperature, air = _get_temperature_and_air(param)
        return {"temperature": temperature, "air": air, "inputs": self._inputs}

    def rhs(self, t: float, concentrations: ArrayLike, param: Named) -> Reals:
        """dC/dt of one cell, which is 0 for a fixed species."""
        state = self._take_cell(concentrations)
        temperature, air = _get_temperature_and_air(param)
        # An explicit solver calls this very often, and broadcasting would be most of the cost.
        given = np.array([[float(temperature), float(air)]])
        arrays = [given[:, :1], None, given[:, 1:], None, self._inputs[np.newaxis], None]
        result = np.zeros(len(state))
        changes = result[np.newaxis, : len(self.mechanism.variables)]
        check_call(self.mechanism._compiled.tendencies(state[np.newaxis], arrays, changes, 1))
        return result

    def jac(self, t: float, concentrations: ArrayLike, param: Named) -> Reals:
        """The derivative of `rhs`. The rows and columns of fixed species are 0."""
        state = self._take_cell(concentrations)
        entries = self.mechanism.jacobian(state, **self.conditions(param))
        fixed = len(state) - len(self.mechanism.variables)
        return np.pad(assemble_jacobian(self.mechanism, entries), (0, fixed))

    def chem_solver(
        self, dt: float, TEMP: float, CAIR: float, *values: float, **named: float
    ) -> dict[str, float]:
        """One explicit Euler step. Concentrations come in order, or as `conc_<name>`."""
        if len(values) > len(self._arguments):
            raise TypeError(f"{len(values)} concentrations for {len(self._arguments)} species")
        rest = self._arguments[len(values) :]
        if extra := sorted(named.keys() - set(rest)):
            raise TypeError(f"unknown or repeated argument {list_names(extra)}")
        if missing := [name for name in rest if name not in named]:
            raise TypeError(f"missing argument {list_names(missing)}")
        state = self._take_cell([*values, *(named[name] for name in rest)])
        state = state + dt * self.rhs(0, state, {"TEMP": TEMP, "CAIR": CAIR})
        return dict(zip(self.mech_species(), state.tolist(), strict=True))

    def _take_cell(self, concentrations: ArrayLike) -> Reals:
        state = self.mechanism._read_concentrations(concentrations)
        if state.shape != (len(self._arguments),):
            raise ValueError(
                f"'concentrations' must be one cell of {len(self._arguments)} species, "
                f"but has shape {state.shape}"
            )
        return state
