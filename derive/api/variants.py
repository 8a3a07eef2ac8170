"""Several models under one set of options. Each option goes to the models that have its name."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import product
from typing import Any, TypeVar

from derive.analyse.axes import read_whole_numbers
from derive.api.arguments import VALUES, Values
from derive.api.model import Model
from derive.errors import DeriveError, InputError, Place, did_you_mean
from derive.model.model import StateModel, spelling_in

T = TypeVar("T")

_MOST_DESIGNS = 40  # a judgement: their 780 pairs are more than anybody reads
_CONSTANTS, _CLOCKS = Place("--const"), Place("--clock")


def variants(
    models: Iterable[Model] | Mapping[str, Model],
    values: Values,
    constants: Mapping[str, Any] | None,
    clocks: Mapping[str, str] | None,
) -> dict[str, Model]:
    """By name. A constant with several values makes a design for each, as in `pumps n=3`."""
    given = _named(models)
    sizes = {name: read_whole_numbers(name, spec, _CONSTANTS) for name, spec in (constants or {}).items()}
    found: dict[str, Model] = {}
    for (name, model), own in zip(given.items(), _shares(given, sizes, _constants, "constant", _CONSTANTS)):
        for numbers in product(*own.values()):
            label = "".join(f" {n}={x}" for n, x in zip(own, numbers) if len(own[n]) > 1)
            found[name + label] = in_design(
                name + label, partial(model._with_constants, dict(zip(own, numbers)))
            )
            if len(found) > _MOST_DESIGNS:
                raise InputError(f"a comparison takes at most {_MOST_DESIGNS} designs")
    if len(found) < 2:
        raise InputError("a comparison needs two designs", mend="Name another model, or add --const n=2,3.")
    laws = _shares(found, clocks or {}, lambda model: model.clocks, "clock", _CLOCKS)
    found = {
        name: model.with_clocks(own) if own else model for (name, model), own in zip(found.items(), laws)
    }
    numbers_given = _shares(found, values or {}, _settable, "parameter", VALUES)
    return {
        name: in_design(name, partial(model.with_values, own))
        for (name, model), own in zip(found.items(), numbers_given)
    }


def _named(models: Iterable[Model] | Mapping[str, Model]) -> dict[str, Model]:
    several = [models] if isinstance(models, Model) else models
    listed = list(several.values() if isinstance(several, Mapping) else several)
    if not all(isinstance(model, Model) for model in listed):
        raise InputError("a design must be a Model", mend="Read each file with derive.load(...).")
    if isinstance(several, Mapping):
        return dict(zip(map(str, several), listed))
    counts = Counter(model.name for model in listed)
    named = {str(model._file if counts[model.name] > 1 else model.name): model for model in listed}
    if len(named) < len(listed):
        mend = "For one model at several sizes, use --const n=2,3. In Python, give a dictionary by name."
        raise InputError(f"two designs are called {counts.most_common(1)[0][0]}", mend=mend)
    return named


def _shares(
    models: Mapping[str, Model],
    given: Mapping[Any, Any],
    names_of: Callable[[StateModel], Iterable[str]],
    kind: str,
    place: Place,
) -> list[dict[str, Any]]:
    """For each model, the part of what is given that it has names for."""
    known = [list(names_of(model._model)) for model in models.values()]
    everything = list(dict.fromkeys(name for names in known for name in names))
    for name in map(str, given):
        if not spelling_in(everything, name):
            raise InputError(f"no model has the {kind} '{name}'", place, did_you_mean(name, everything))
    return [{str(n): value for n, value in given.items() if spelling_in(names, str(n))} for names in known]


def _constants(model: StateModel) -> list[str]:
    return [*model.constants, *model.definitions.constants]


def _settable(model: StateModel) -> list[str]:
    """With the constants: one that --set cannot change is then an error, and is not passed over."""
    return [*model.parameters, *model.constants, *model.definitions.constants, "t", "s"]


def in_design(name: str, work: Callable[[], T]) -> T:
    """An error then says which design it concerns."""
    try:
        return work()
    except DeriveError as error:
        error.cause += f" (in {name})"
        raise
