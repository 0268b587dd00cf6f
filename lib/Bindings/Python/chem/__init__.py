"""Compiles atmospheric chemistry mechanisms and runs them on NumPy arrays."""

from ._arrays import Conditions
from ._mechanism import Mechanism, load
from ._native import version as __version__
from ._ode import OdeSystem
from ._results import CellsFailedError, CompileError, Error, MechanismWarning, Statistics, Status

__all__ = [
    "CellsFailedError",
    "CompileError",
    "Conditions",
    "Error",
    "Mechanism",
    "MechanismWarning",
    "OdeSystem",
    "Statistics",
    "Status",
    "__version__",
    "load",
]
