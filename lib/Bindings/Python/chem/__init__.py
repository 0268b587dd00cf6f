"""Compiles atmospheric chemistry mechanisms and runs them on NumPy arrays."""

from ._arrays import Conditions
from ._derivatives import Derivatives
from ._mechanism import Mechanism, load, loads
from ._native import version as __version__
from ._ode import OdeSystem
from ._options import EndConditions, Settings
from ._results import CellsFailedError, CompileError, Error, MechanismWarning, Statistics, Status

__all__ = [
    "CellsFailedError",
    "CompileError",
    "Conditions",
    "Derivatives",
    "EndConditions",
    "Error",
    "Mechanism",
    "MechanismWarning",
    "OdeSystem",
    "Settings",
    "Statistics",
    "Status",
    "__version__",
    "load",
    "loads",
]
