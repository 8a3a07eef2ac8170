"""Break-even points."""

from typing import Any

from derive.analyse.axes import read_range
from derive.analyse.cutoff import cutoffs, in_parameters
from derive.api.arguments import MEASURE, VALUES, Values, at_one_size
from derive.api.model import Model
from derive.errors import Place
from derive.model.measures import bind
from derive.model.values import declarations_of, freed, read_value, settable_name, with_values

_TARGET = Place("<target>")


class Cutoffs(list[Any]):
    """The list that `cutoff` gives. Printing it also shows how the points were found.

    Attributes:
        notes: Says so if they come from a scan, which can miss some.

    >>> print(derive.cutoff(derive.loads(derive.starter()), "MTSF", "mu", target=5150))
    MTSF = 5150 at mu = 1
      # every root from 0 to inf, isolated exactly
    """

    notes: list[str]
    _text: str
    _json: list[float | str]

    def as_json(self) -> list[float | str]:
        """The points as JSON values; a formula is text.

        >>> derive.cutoff(derive.loads(derive.starter()), "MTSF", "mu", target=5150).as_json()
        [1.0]
        """
        return list(self._json)

    def __str__(self) -> str:
        return self._text


def cutoff(
    model: Model,
    measure: str,
    parameter: str,
    values: Values = None,
    *,
    target: Any = 0,
    within: tuple[float, float] | str | None = None,
) -> Cutoffs:
    """The values of a parameter at which a measure meets a target, as floats in order.

    If other parameters lack values and the equation is linear, the list holds one SymPy expression.

    Args:
        model: The system.
        measure: A measure's name or expression.
        parameter: The parameter, or `t`, to solve for.
        values: For the other parameters. Defaults fill any gaps.
        target: A number, or another measure.
        within: Where to look, as (low, high) or "low:high". By default, every allowed value.

    Raises:
        InputError: A name is unknown, or a value is missing and the equation is not linear.
        Refusal: The target is met everywhere, or a root cannot be computed.

    >>> derive.cutoff(derive.loads(derive.starter()), "MTSF", "mu", target=5150)
    [1.0]
    """
    model, values = model._reshaped(values)
    own = at_one_size(model._model)
    name = settable_name(own, parameter, Place("<parameter>"))
    others = {key: value for key, value in values.items() if settable_name(own, key, VALUES) != name}
    own = with_values(freed(own, name), others, VALUES)
    is_text = isinstance(target, str)
    goal = bind(own, target, _TARGET) if is_text else read_value(target, declarations_of(own), _TARGET)
    ends = within if isinstance(within, str | None) else ":".join(map(str, within))
    limits = None if ends is None else read_range(ends, Place("<within>"))
    found = cutoffs(own, bind(own, measure, MEASURE), name, goal, limits)

    lines = [] if found.formula is None else [f"{name} = {found.formula}"]
    if found.missing:
        from derive.algebra.sympy_bridge import to_sympy

        formula = in_parameters(own, found)
        points = Cutoffs([to_sympy(formula)])
        points._json = [str(formula)]
    else:
        points = Cutoffs(found.values)
        points._json = list(found.values)
        lines.insert(0, ", ".join(f"{name} = {x:.12g}" for x in points) or f"no value of {name} in range")
    points._text = f"{measure} = {target} at " + "\n  ".join([*lines, f"# {found.method}"])
    points.notes = [] if found.is_complete else [found.method]
    return points
