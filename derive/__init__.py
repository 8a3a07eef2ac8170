"""Exact closed forms for the reliability of repairable systems.

The names in `__all__` are the public interface, which later releases keep. The subpackages are internal,
except `derive.generated`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from derive.bounds import limits
from derive.errors import DeriveError, InputError, LimitExceeded, ModelWarning, Refusal

if TYPE_CHECKING:
    from derive.api.model import Model, load
    from derive.api.result import Result

# Imported on first use, so that the command line starts quickly.
_MODULES = {
    "Model": "derive.api.model",
    "load": "derive.api.model",
    "Result": "derive.api.result",
}

__all__ = [
    "DeriveError",
    "InputError",
    "LimitExceeded",
    "Model",
    "ModelWarning",
    "Refusal",
    "Result",
    "limits",
    "load",
]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("derive-reliability")
    if name not in _MODULES:
        raise AttributeError(f"module 'derive' has no attribute '{name}'")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return __all__
