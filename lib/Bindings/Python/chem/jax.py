"""An integration as a function of JAX, for `grad`, `vmap` and `jit`."""

from collections.abc import Callable, Mapping
from typing import Any, Unpack

import jax
import jax.numpy as jnp
import numpy as np

from ._arrays import Conditions, Reals, list_names
from ._host import ENVIRONMENT, refuse_unknown
from ._mechanism import Mechanism
from ._options import EndConditions, Settings
from ._results import Status


class _Packing:
    """Lays what a call is given along one axis, as `Mechanism.parameters` has it.

    JAX then differentiates the broadcasting, and the solver sees one array.
    """

    def __init__(self, mechanism: Mechanism, conditions: Mapping[str, Any]) -> None:
        self.mechanism = mechanism
        self._has_ramps = conditions.get("at_end") is not None
        self._given = [name for name in ENVIRONMENT if conditions.get(name) is not None]
        self.names = mechanism.parameters(ramps=self._has_ramps)
        self._places = {name: place for place, name in enumerate(self.names)}

    def _name_values(self, conditions: Mapping[str, Any]) -> dict[str, Any]:
        named = {f"ENV.{name}": conditions.get(name) for name in ENVIRONMENT}
        for argument, prefix in ("inputs", "INPUT."), ("host_coefficients", ""):
            values = conditions.get(argument)
            _, columns, items = self.mechanism._host.tables[argument]
            if values is not None and not isinstance(values, Mapping):
                if (array := jnp.asarray(values)).shape[-1:] != (items,):
                    raise ValueError(f"'{argument}' must have {items} items on its last axis")
                values = {name: array[..., place] for name, place in columns.items()}
            named |= {prefix + name: value for name, value in (values or {}).items()}
        named |= {f"CONC.{name}": x for name, x in (conditions.get("concentrations") or {}).items()}
        if unknown := [name for name in named if name not in self._places]:
            raise ValueError(f"the mechanism has no {list_names(unknown)}")
        return {name: value for name, value in named.items() if value is not None}

    def pack(self, concentrations: jax.Array, conditions: Mapping[str, Any]) -> jax.Array:
        named = self._name_values(conditions)
        needed = [name for name in self.mechanism._host.parameters if not name.startswith("ENV.")]
        if missing := [name for name in needed if name not in named]:
            raise ValueError(f"the rates need {list_names(missing)}")
        for name, value in self._name_values(conditions.get("at_end") or {}).items():
            if f"END.{name}" not in self._places:
                raise ValueError(f"'at_end' names '{name}', which is no fixed species")
            is_species = name.startswith("CONC.")
            if not is_species and name not in named:
                raise ValueError(f"'at_end' has '{name}', which needs a value at the start too")
            start = concentrations[..., self._places[name]] if is_species else named[name]
            named[f"END.{name}"] = jnp.asarray(value) - jnp.asarray(start)
        shape = jnp.broadcast_shapes(concentrations.shape[:-1], *map(jnp.shape, named.values()))
        packed = jnp.zeros((*shape, len(self.names)))
        packed = packed.at[..., : concentrations.shape[-1]].set(concentrations)
        if not named:
            return packed
        values = jnp.stack([jnp.broadcast_to(value, shape) for value in named.values()], -1)
        return packed.at[..., np.array([self._places[name] for name in named])].set(values)

    def unpack(self, packed: Reals) -> tuple[Reals, dict[str, Any]]:
        def get_conditions(get: Callable[[str], Reals]) -> dict[str, Any]:
            return {name: get(f"ENV.{name}") for name in self._given} | {
                "inputs": {name: get(f"INPUT.{name}") for name in mechanism.inputs},
                "host_coefficients": {name: get(name) for name in mechanism.host_coefficients},
            }

        def at_start(name: str) -> Reals:
            return packed[..., self._places[name]]

        def at_end(name: str) -> Reals:
            return at_start(name) + at_start(f"END.{name}")

        mechanism = self.mechanism
        conditions = get_conditions(at_start)
        if self._has_ramps:
            fixed = mechanism.species[len(mechanism.variables) :]
            conditions["at_end"] = get_conditions(at_end) | {
                "concentrations": {name: at_end(f"CONC.{name}") for name in fixed}
            }
        return packed[..., : len(mechanism.species)].copy(), conditions


def integrate(
    mechanism: Mechanism, concentrations: Any, seconds: float, **settings: Unpack[Settings]
) -> jax.Array:
    """Returns the concentrations after `seconds`.

    The concentrations and the conditions may be traced, and their gradient is the adjoint's.
    The other settings are those of `Mechanism.integrate`, without `step` and `check`. A cell
    that fails gives NaN.
    """
    if jax.dtypes.canonicalize_dtype(np.float64) != np.float64:
        raise RuntimeError("chem.jax needs jax.config.update('jax_enable_x64', True)")
    refuse_unknown(settings, Settings.__optional_keys__ - {"step", "check"})
    refuse_unknown(settings.get("at_end") or {}, EndConditions.__optional_keys__)
    traced = Conditions.__optional_keys__ | {"at_end"}
    options: Any = {name: value for name, value in settings.items() if name not in traced}
    state = jnp.asarray(concentrations, np.float64)
    species, variables = len(mechanism.species), len(mechanism.variables)
    if state.shape[-1:] != (species,):
        raise ValueError(f"'concentrations' must have the {species} species on its last axis")
    packing = _Packing(mechanism, settings)

    def advance(packed: Any) -> Reals:
        cells, conditions = packing.unpack(np.asarray(packed))
        statistics = mechanism.integrate(cells, seconds, check=False, **options, **conditions)
        cells[statistics.status != Status.OK] = np.nan
        return cells[..., :variables]

    def pull_back(packed: Any, weights: Any) -> Reals:
        cells, conditions = packing.unpack(np.asarray(packed))
        costs = np.asarray(weights)[..., np.newaxis, :]
        adjoint = mechanism.adjoint(cells, seconds, costs, check=False, **options, **conditions)
        return adjoint.values[..., 0, :]

    def call(function: Callable[..., Reals], items: int, *arrays: jax.Array) -> jax.Array:
        shape = jax.ShapeDtypeStruct((*arrays[0].shape[:-1], items), np.float64)  # type: ignore[no-untyped-call]
        result: jax.Array = jax.pure_callback(function, shape, *arrays, vmap_method="broadcast_all")
        return result

    @jax.custom_vjp
    def solve(packed: jax.Array) -> jax.Array:
        return call(advance, variables, packed)

    solve.defvjp(
        lambda packed: (solve(packed), packed),
        lambda packed, weights: (call(pull_back, packed.shape[-1], packed, weights),),
    )
    packed = packing.pack(state, settings)
    return jnp.concatenate([solve(packed), packed[..., variables:species]], axis=-1)
