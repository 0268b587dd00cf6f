"""A mechanism's machine code, of which the rarer parts are compiled when first needed."""

import os
import threading
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from . import _native
from ._results import CompileError, MechanismWarning

Path = str | os.PathLike[str]


class Extras(NamedTuple):
    """What code has beside the solver."""

    tangent: bool = False
    adjoint: bool = False
    integrated_rates: bool = False
    ramps: bool = False


@dataclass(frozen=True)
class Source:
    """Where a mechanism comes from, and how it is to be read."""

    path: Path
    text: bytes | None = None
    companions: Iterable[Path] = ()
    format: str = ""
    press_unit: str = ""
    compile_host_state: bool = False
    declare_species: bool = False

    def __post_init__(self) -> None:
        if isinstance(self.companions, str | os.PathLike):
            raise TypeError("'companions' must be a list of paths")


class Code:
    def __init__(
        self, source: Source, hold_coefficients: bool, precision: str, cache: bool
    ) -> None:
        self._settings = hold_coefficients, precision, cache
        self._lock = threading.Lock()
        self.plain, messages = self._compile(source, Extras())
        self._variants = {Extras(): self.plain}
        if messages:
            warnings.warn(messages, MechanismWarning, stacklevel=3)

    def get(self, extras: Extras) -> _native.Compiled:
        with self._lock:
            if extras not in self._variants:
                self._variants[extras] = self._compile(self.get_ir(), extras)[0]
            return self._variants[extras]

    def __reduce__(self) -> tuple[type["Code"], tuple[Source, bool, str, bool]]:
        """Another process may lack the files, and may have another kind of CPU."""
        return Code, (self.get_ir(), *self._settings)

    def get_ir(self) -> Source:
        return Source("mechanism.mlir", self.plain.ir, format="mlir")

    def _compile(self, source: Source, extras: Extras) -> tuple[_native.Compiled, str]:
        compiled, messages = _native.load(source, *self._settings, extras)
        if compiled is None:
            raise CompileError(messages.rstrip())
        return compiled, messages.rstrip()
