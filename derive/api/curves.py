"""Measures over a range of values, as arrays and as figures."""

from collections.abc import Mapping
from typing import Any

from derive.analyse import sweep as grids
from derive.analyse.axes import read_axes
from derive.api.arguments import MEASURE, OVER, Names, Values, chosen
from derive.api.model import Model


def sweep(model: Model, measure: str, over: Mapping[Any, Any], values: Values = None) -> Any:
    """A NumPy array of a measure, with NaN where it is undefined or, with a warning, refused.

    Args:
        model: The system.
        measure: A measure's name or expression.
        over: An axis for each parameter, constant, `t` or `s`: its values, or text such as "0.1:1:10".
        values: For the other parameters. Defaults fill any gaps.

    Raises:
        InputError: A name or a range is wrong, or a value is missing.
        Refusal: No point can be computed.

    >>> derive.sweep(derive.loads(derive.starter()), "MTSF", {"mu": [1, 3, 5]}, {"lambda": 1})
    array([2., 3., 4.])
    """
    import numpy as np

    model = model.with_values(values or {})
    axes = read_axes(model._model, over, OVER)
    rows = grids.sweep(
        model._model, [measure], axes, grids.in_doubles, model._reload, MEASURE, from_double=float
    )
    return np.array([row for _, row in rows], float).reshape([len(axis.values) for axis in axes])


def plot(
    model: Model,
    measures: Names | None,
    over: Mapping[Any, Any],
    values: Values = None,
    *,
    title: str = "",
    log_y: bool = False,
) -> Any:
    """A Matplotlib figure with a panel for each measure. `save` writes it.

    Args:
        model, values: As in `sweep`.
        measures: Names or expressions; None for the model's `default_measures`.
        over: As in `sweep`. The first runs along x, and the others give a family of curves.
        title: A title above the panels.
        log_y: Use a logarithmic y axis.

    Raises:
        InputError: As in `sweep`, or there are too many curves to tell apart.
        Refusal: As in `sweep`.

    >>> figure = derive.plot(derive.loads(derive.starter()), "reliability", {"t": "0:5000:11"})
    >>> len(figure.axes)
    1
    """
    from derive.analyse.plot import plot

    model = model.with_values(values or {})
    names, axes = chosen(model._model, measures), read_axes(model._model, over, OVER)
    return plot(model._model, names, axes, title=title, log_y=log_y, reload=model._reload, place=MEASURE)
