"""Cells of two mechanisms that have every kind of parameter between them."""

import warnings
from pathlib import Path

import chem
import numpy as np
import pytest

HERE = Path(__file__).parent


class Case:
    """Cells as rows of `Mechanism.parameters`, so that any one can be changed."""

    seconds = 60

    def __init__(self, path, values, ends, **options):
        with warnings.catch_warnings(action="ignore", category=chem.MechanismWarning):
            self.mechanism = chem.load(path, **options)
        self.path, self.options = path, options
        self.names = self.mechanism.parameters(ramps=bool(ends))
        self.random = np.random.default_rng(1)
        self.values = np.zeros((7, len(self.names)))
        for name, value in (values | ends).items():
            self.values[:, self.names.index(name)] = value * self.random.uniform(0.9, 1.1, 7)
        self.given, self.has_ramps = values, bool(ends)
        self.variables = len(self.mechanism.variables)

    def arguments(self, values=None):
        """The concentrations and the conditions."""
        values = self.values if values is None else values
        m = self.mechanism

        def conditions(get):
            return {n[4:]: get(n) for n in self.given if n.startswith("ENV.")} | {
                "inputs": {name: get(f"INPUT.{name}") for name in m.inputs},
                "host_coefficients": {name: get(name) for name in m.host_coefficients},
            }

        def start(name):
            return values[..., self.names.index(name)]

        def end(name):
            return start(name) + start(f"END.{name}")

        settings = conditions(start)
        if self.has_ramps:
            fixed = {name: end(f"CONC.{name}") for name in m.species[self.variables :]}
            settings["at_end"] = conditions(end) | {"concentrations": fixed}
        return values[..., : len(m.species)].copy(), settings

    def call(self, name, *seeds, values=None, seconds=None, **settings):
        cells, conditions = self.arguments(values)
        time = self.seconds if seconds is None else seconds
        result = getattr(self.mechanism, name)(cells, time, *seeds, **conditions, **settings)
        return (cells, result) if name == "integrate" else result

    def scales(self):
        """A change of 100 % in each parameter."""
        is_scale = np.array([name.startswith("LNK.") for name in self.names])
        return np.where(is_scale, 1, np.abs(self.values))


MIXED = HERE.parents[1] / "Target/GPU/Inputs/mixed.mlir"
OF_MIXED = {f"CONC.{name}": 1e7 * (i + 2) for i, name in enumerate("ABCDEF")} | {
    "ENV.temperature": 250,
    "ENV.pressure": 9e4,
    "ENV.zenith": 40,
    "INPUT.J": 0.03,
    "INPUT.scale": 2e9,
    "K.3": 1e-9,
    "K.5": 0.02,
}
ENDS = {
    "END.CONC.F": 2e7,
    "END.ENV.temperature": 20,
    "END.ENV.pressure": -2e4,
    "END.ENV.zenith": 30,
    "END.INPUT.J": -0.01,
    "END.K.3": 1e-9,
}
OF_PEROXY = {f"CONC.{name}": 3e8 * (i + 2) for i, name in enumerate("ABPQRSU")} | {
    "CONC.W": 1e16,
    "ENV.temperature": 280,
    "ENV.pressure": 8e4,
    "ENV.air": 2e19,
    "INPUT.jA": 0.02,
    "INPUT.source": 1e7,
}
CASES = {
    "mixed": lambda: Case(MIXED, OF_MIXED, {}),
    "ramped": lambda: Case(MIXED, OF_MIXED, ENDS),
    "peroxy": lambda: Case(HERE / "peroxy.kpp", OF_PEROXY, {}, press_unit="hPa"),
    "held": lambda: Case(
        HERE / "peroxy.kpp", OF_PEROXY, {}, press_unit="hPa", hold_coefficients=True
    ),
}


@pytest.fixture(scope="session")
def cases():
    return {name: make() for name, make in CASES.items()}


@pytest.fixture(params=CASES)
def case(request, cases):
    return cases[request.param]


@pytest.fixture(params=["ros2", "ros3", "ros4", "rodas3", "rodas3.1", "rodas4"])
def method(request):
    return request.param
