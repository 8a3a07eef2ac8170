"""Which engines are tried for which purpose, in order. A new engine is one more entry in a route."""

from collections.abc import Callable
from dataclasses import field
from functools import partial
from importlib import import_module
from typing import Literal

from derive.engines.context import Context
from derive.engines.engine import Engine
from derive.engines.recorded import Recorded, RecordedByMatrices
from derive.engines.transient import AsInverse, AsTransient
from derive.model.model import StateModel
from derive.records import record


@record()
class Route:
    gives: Literal["ratios", "programs", "numbers"]
    engines: tuple[Callable[[StateModel, Context], Engine], ...]
    yields_to_cost: bool = True  # whether the next engine is tried when one is too costly
    keeps_parts: bool = field(default=True, compare=False)  # whether a long product of them stays one


class _Lazy:
    """An engine that is imported when it is first used, since a command needs few of them."""

    def __init__(self, module: str, name: str) -> None:
        self.module, self.name = module, name

    def __call__(self, model: StateModel, context: Context, **options: int) -> Engine:
        engine: Engine = getattr(import_module(f"derive.engines.{self.module}"), self.name)(
            model, context, **options
        )
        return engine


_EXACT, _SYMPY = _Lazy("exact.engine", "Exact"), _Lazy("sympy_engine", "SympyEngine")
_NUMERIC = _Lazy("numeric", "Numeric"), _Lazy("stepping", "Stepping"), _Lazy("inversion", "Inversion")


def reordered(choice: int, keeps_shares: bool = False) -> Route:
    """As NESTED, with another order of elimination for each `choice`."""
    engine = partial(_Lazy("reordered", "Reordered"), choice=choice, keeps_shares=keeps_shares)
    return Route("programs", (engine,))


CLOSED = Route("ratios", (_EXACT, Recorded))  # N/D within the budget, and nested past it
EXPANDED = Route("ratios", (_EXACT, Recorded), False, keeps_parts=False)  # nested only where there is no N/D
NESTED = Route("programs", (Recorded, _EXACT), yields_to_cost=False)  # expanded only for measures in t
PROGRAM = Route("programs", (Recorded, AsTransient))  # for generated code
PROGRAM_OVER_CYCLES = Route("programs", (RecordedByMatrices, AsTransient))  # where PROGRAM has roots
DEPENDENCE = Route("programs", (Recorded, AsInverse))
NUMBERS = Route("numbers", _NUMERIC)

# What a user may ask for by name.
ENGINES = {"auto": CLOSED, "sympy": Route("ratios", (_SYMPY,)), "exact": EXPANDED, "recorded": NESTED}
