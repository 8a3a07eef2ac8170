"""Several designs on one pair of axes."""

from collections.abc import Mapping, Sequence
from typing import Any

from derive.analyse.axes import read_axes
from derive.analyse.plot import check_curves, curves_of, drawn
from derive.analyse.sweep import Reload, in_doubles
from derive.errors import InputError, Place
from derive.model.measures import bind
from derive.model.model import StateModel, spelling_in


def plot_designs(
    designs: Mapping[str, tuple[StateModel, Reload | None]],
    measures: Sequence[str],
    over: Mapping[Any, object],
    title: str,
    log_y: bool,
    places: tuple[Place, Place],  # of the measures and of `over`
) -> Any:
    if len(over) != 1:
        raise InputError("the designs are the curves, so exactly one thing runs along x", places[1])
    (name,) = map(str, over)
    models = [model for model, _ in designs.values()]
    having = [model for model in models if spelling_in([*model.names(), *model.definitions.constants], name)]
    shown = (having or models)[0]
    axes = read_axes(shown, over, places[1])
    check_curves(axes, len(designs))
    rows: list[Sequence[float | None]] = []
    for model, reload in designs.values():
        if model in having:
            rows += curves_of(model, measures, read_axes(model, over, places[1]), reload, places[0])
        else:
            rows += [in_doubles(model, [bind(model, m, places[0]) for m in measures])] * len(axes[0].values)
    return drawn(shown, measures, axes, rows, title, log_y, list(designs))
