"""Values given from Python or the command line: numbers, text and SymPy expressions."""

import math
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any

from derive.algebra.expression import Expr, Number, number, substitute, symbol, symbols_in
from derive.errors import InputError, Place, did_you_mean, located
from derive.model.declarations import Declarations, check_range, short
from derive.model.discrete import checked_steps
from derive.model.formulas import plain
from derive.model.model import Parameter, StateModel, spelling_in
from derive.model.units.copies import with_copies
from derive.syntax.plain import decimal
from derive.syntax.tree import Name, Source


def exact_number(value: Any) -> Fraction | None:
    """A Python or NumPy number as a fraction, where 0.1 is 1/10; None for anything else."""
    if type(value) is Fraction and type(value.numerator) is type(value.denominator) is int:
        return value
    if isinstance(value, Integral | Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if not isinstance(value, Real | Decimal):
        return None
    if not math.isfinite(value):
        raise InputError(f"{value} is not a finite number")
    return decimal(str(value))


def read_value(value: Any, names: Declarations, place: Place | None, *kinds: str) -> Expr:
    """A number, a formula as text, or an expression of ours or SymPy's, in the declared names."""
    with located(place):
        if isinstance(value, str):
            return names.value(Source(value, place), *kinds)
        if (exact := exact_number(value)) is not None:
            return number(exact)
        if hasattr(value, "free_symbols"):
            from derive.algebra.sympy_bridge import from_sympy

            value = from_sympy(value)
        if not isinstance(value, Expr):
            raise InputError(f"{value!r} is not a number or a formula")
        declared = {
            name: names.scope(Source(name, place), *kinds).value(Name(name))
            for name in sorted(symbols_in(value))
        }
        return substitute(value, declared)


def declarations_of(model: StateModel, infer_parameters: bool = False) -> Declarations:
    names = Declarations(infer_parameters)
    for parameter in model.parameters.values():
        names.add_parameter(parameter)
    for name, value in model.constants.items():
        names.add_constant(name, value)
    for name, clock in model.clocks.items():
        names.clocks[names.declare("clock", name, None)] = clock
    for name in model.measures:
        names.declare("measure", name, None)
    return names


def with_clocks(model: StateModel, distributions: Mapping[str, str]) -> StateModel:
    names = declarations_of(model)
    names.override_clocks(distributions)
    if model.rule_text:
        model = replace(model, rule_text=model.rule_text.with_given(names.written_clocks))
    for name in filter(None, (spelling_in(model.copies, written) for written in distributions)):
        mend = f"Give {model.copies[name]} the distribution."
        raise InputError(f"the clock '{name}' is a copy of another", Place("--clock"), mend)
    return replace(model, parameters=names.parameters, clocks=with_copies(names.clocks, model.copies))


def settable_name(model: StateModel, written: Any, place: Place | None = None) -> str:
    """The declared spelling of a parameter, or t or s."""
    known = [*model.parameters, "t", "s"]
    if name := spelling_in(known, str(written)):
        return name
    mend = did_you_mean(str(written), known)
    if spelling_in([*model.constants, *model.definitions.constants], str(written)):
        mend = f"It is a constant: use --const {written}=..."
    elif spelling_in(model.clocks, str(written)):
        mend = f'It is a clock: use --clock "{written}=exponential(2)"'
    raise InputError(f"the model has no parameter '{written}'", place, mend)


def with_values(model: StateModel, values: Mapping[Any, Any], place: Place | None = None) -> StateModel:
    """The model with parameters fixed to numbers, or to formulas in the other parameters."""
    if not values:
        return model
    # Declaring takes longer than all else here, and numbers need no names.
    is_plain = all(isinstance(value, Fraction | Number) for value in values.values())
    names = Declarations() if is_plain else declarations_of(model)
    given: dict[str, Expr] = {}
    for written, value in values.items():
        name = settable_name(model, written, place)
        if name in given:
            raise InputError(f"{name} is given two values", place)
        given[name] = read_value(value, names, place)
        if model.rule_text:
            model = replace(model, rule_text=model.rule_text.with_given({name: value}))
    if "t" in given and model.definitions.time:
        given.setdefault(model.definitions.time, symbol("t"))
    with located(place):
        model = _with_given(replace(model, defined=model.defined - given.keys()), _as_given(model) | given)
    return checked_steps(model)


def shaping_numbers(model: StateModel, values: Mapping[Any, Any], place: Place) -> dict[str, Any]:
    """Those of the values that go to constants of a PRISM or JANI file which are written into the chain.

    The file must be read again with them.
    """
    numbers = {
        name: plain(number(Declarations().number(Source(str(value), place), f"the constant {name}")))
        for name, value in values.items()
        if is_shaping(model, name)
    }
    for name, value in numbers.items():
        if str(name) in model.sizes and not isinstance(value, int):
            raise InputError(f"the size {name} must be a whole number, not {values[name]}", place)
    return numbers


def is_shaping(model: StateModel, name: Any) -> bool:
    """Whether it is a constant of a PRISM or JANI file that is no parameter, as one in a guard is not.

    A free size is one too.
    """
    is_fixed = name in model.definitions.constants and name not in ("t", "s") and not model.declared(name)
    return is_fixed or str(name) in model.sizes


def with_one_changed(model: StateModel, name: str, value: Expr | None) -> StateModel:
    """With one parameter moved, or set free by None. Those that were given as formulas in it follow."""
    given = {other: old for other, old in _as_given(model).items() if other != name}
    return _with_given(model, given if value is None else given | {name: value})


def _as_given(model: StateModel) -> dict[str, Expr]:
    return {name: model.tied.get(name, value) for name, value in model.fixed.items()}


def _with_given(model: StateModel, given: dict[str, Expr]) -> StateModel:
    tied = {name: value for name, value in given.items() if symbols_in(value)}
    return replace(model, fixed=_resolved(model, dict(given)), tied=tied)


def with_defaults(model: StateModel) -> StateModel:
    """The model with each free parameter that has a default fixed to it."""
    defaults = {name: number(p.value) for name, p in model.parameters.items() if p.value is not None}
    if not defaults:
        return model
    return checked_steps(replace(model, fixed=_resolved(model, defaults | dict(model.fixed))))


def freed(model: StateModel, *names: str) -> StateModel:
    """The model with neither a value nor a default for these names."""
    parameters = {
        name: replace(parameter, value=None) if name in names else parameter
        for name, parameter in model.parameters.items()
    }
    given = {name: value for name, value in _as_given(model).items() if name not in names}
    return _with_given(replace(model, parameters=parameters, defined=model.defined.difference(names)), given)


def with_defined_as_defaults(model: StateModel) -> StateModel:
    """The model in which the numbers that its file gives to parameters are only defaults, and so can move."""
    numbers = {
        n: v.value for n, v in _as_given(model).items() if n in model.defined and isinstance(v, Number)
    }
    parameters = {name: replace(model.parameters[name], value=value) for name, value in numbers.items()}
    return (
        replace(freed(model, *numbers), parameters={**model.parameters, **parameters}) if numbers else model
    )


def with_numbers(model: StateModel, values: Mapping[str, Fraction]) -> StateModel:
    """The model with these values, and defaults for the rest."""
    return with_defaults(with_values(model, values))


def with_estimates(model: StateModel, values: Mapping[Any, Any], place: Place | None = None) -> StateModel:
    """As `with_values`, but numbers become defaults, so that a formula in such a parameter follows it."""
    with_values(model, values, place)
    parameters, formulas = dict(model.parameters), {}
    for written, value in values.items():
        name = settable_name(model, written)
        read = with_values(freed(model, *model.fixed), {name: value}).fixed[name]
        if name in parameters and isinstance(read, Number):
            parameters[name] = replace(parameters[name], value=read.value)
        else:
            formulas[name] = value
    given = {settable_name(model, written) for written in values}
    return with_values(replace(freed(model, *given), parameters=parameters), formulas, place)


def _resolved(model: StateModel, fixed: dict[str, Expr]) -> dict[str, Expr]:
    """The values with no fixed name left in any of them, checked against their ranges."""
    for _ in range(len(fixed) + 1):
        pending = [name for name, value in fixed.items() if symbols_in(value) & fixed.keys()]
        if not pending:
            break
        fixed |= {name: substitute(fixed[name], fixed) for name in pending}
    else:
        raise InputError(f"the value of {pending[0]} depends on itself")
    for name, value in fixed.items():
        if isinstance(value, Number):
            if name not in model.parameters and value.value < 0:
                raise InputError(f"{name} must not be negative, but is {short(value.value)}")
            check_range(model.parameters.get(name) or Parameter(name), value.value)
    return fixed
