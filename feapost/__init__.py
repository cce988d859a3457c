"""Fatigue safety factors from finite-element stress fields.

The names in `__all__` are the whole public interface. The subpackages are internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

from feapost._version import __version__
from feapost.model.errors import FeapostError, InputError, OutputError, SettingsError

if TYPE_CHECKING:
    from feapost.api.arrays import assess, assess_cycle
    from feapost.api.files import RunResult, StressField, read, run
    from feapost.api.history import assess_history, rainflow
    from feapost.materials.factors import Factors
    from feapost.materials.material import Material
    from feapost.model.method import Assessment
    from feapost.readers.registration import register_with_meshio

__all__ = [
    "Assessment",
    "Factors",
    "FeapostError",
    "InputError",
    "Material",
    "OutputError",
    "RunResult",
    "SettingsError",
    "StressField",
    "__version__",
    "assess",
    "assess_cycle",
    "assess_history",
    "rainflow",
    "read",
    "register_with_meshio",
    "run",
]

# Imported on first use, so that `import feapost` and `feapost --help` do not load NumPy.
_HOMES = {
    "materials.factors": ("Factors",),
    "materials.material": ("Material",),
    "model.method": ("Assessment",),
    "api.files": ("RunResult", "StressField", "read", "run"),
    "api.arrays": ("assess", "assess_cycle"),
    "api.history": ("assess_history", "rainflow"),
    "readers.registration": ("register_with_meshio",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"feapost.{module}"), name)
    raise AttributeError(f"module 'feapost' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
