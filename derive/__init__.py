"""Exact closed forms for the reliability of repairable systems.

The names in `__all__` are the public interface, which later releases keep. The subpackages are internal,
except `derive.generated`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from derive.bounds import limits
from derive.errors import DeriveError, InputError, LimitExceeded, ModelWarning, Refusal

if TYPE_CHECKING:
    from derive.api.analysis import (
        Estimate,
        cutoff,
        elasticities,
        interval,
        leading_order,
        plot,
        simulate,
        sweep,
    )
    from derive.api.model import Model, load
    from derive.api.result import Result
    from derive.api.verification import verify, verify_claims
    from derive.verification.verdict import Verdict

# Searched on first use, so that the command line starts quickly.
_MODULES = ("derive.api.model", "derive.api.verification", "derive.api.analysis")

__all__ = [
    "DeriveError",
    "Estimate",
    "InputError",
    "LimitExceeded",
    "Model",
    "ModelWarning",
    "Refusal",
    "Result",
    "Verdict",
    "cutoff",
    "elasticities",
    "interval",
    "leading_order",
    "limits",
    "load",
    "plot",
    "simulate",
    "sweep",
    "verify",
    "verify_claims",
]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("derive-reliability")
    for module in _MODULES if name in __all__ else ():
        if hasattr(found := import_module(module), name):
            return getattr(found, name)
    raise AttributeError(f"module 'derive' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
