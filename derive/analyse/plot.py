"""Families of curves: the first axis of a sweep runs along x, and the others tell the curves apart."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from functools import lru_cache
from itertools import cycle, product
from typing import Any

from derive.emit.matplotlib_setup import drawing

# isort: split
import numpy as np
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser

from derive.analyse.axes import Axis
from derive.analyse.sweep import Reload, in_doubles, sweep
from derive.emit.latex.symbols import name_latex, symbol_latex
from derive.errors import InputError, ModelWarning, Place
from derive.model.dependence import names_in, through_ties
from derive.model.measures import bind
from derive.model.model import StateModel
from derive.model.values import is_shaping
from derive.syntax.names import is_identifier

FORMATS = ("png", "svg", "pdf")

_MOST_CURVES = 12
_MOST_PANELS = 12
_PANEL = 5.0, 3.5  # inches
# Okabe and Ito's colours, which stay apart for readers who are colour-blind.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", "-.", ":")
_ABOUT = {"t": "time", "s": "Laplace variable"}
# With no dates and no random ids, the same plot gives the same bytes.
_OPTIONS: dict[str, dict[str, Any]] = {
    "png": {"pil_kwargs": {"compress_level": 3}},  # half the time of the default, for 4% more bytes
    "svg": {"metadata": {"Date": None}},
    "pdf": {"metadata": {"CreationDate": None}},
}
_STYLE: Any = {"svg.hashsalt": "derive", "pdf.fonttype": 42, "text.usetex": False, "text.parse_math": True}


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain Figure only after pyplot has been used."""
        return rendered(self, "png", dpi=100)


def plot(
    model: StateModel,
    measures: Sequence[str],
    axes: Sequence[Axis],
    *,
    title: str = "",
    log_y: bool = False,
    reload: Reload | None = None,
    place: Place | None = None,
    spare: Figure | None = None,
) -> Figure:
    """One panel for each measure. A `spare` figure of one measure is drawn over."""
    _check(model, measures, axes, place)
    rows = curves_of(model, measures, axes, reload, place)
    return drawn(model, measures, axes, rows, title, log_y, spare=spare)


def curves_of(
    model: StateModel,
    measures: Sequence[str],
    axes: Sequence[Axis],
    reload: Reload | None,
    place: Place | None,
) -> list[list[float | None]]:
    """The measures at each point, curve after curve."""
    order = [*axes[1:], axes[0]]
    points = sweep(model, measures, order, in_doubles, reload, place, from_double=float, is_drawn=True)
    return [row for _, row in points]


def drawn(
    model: StateModel,
    measures: Sequence[str],
    axes: Sequence[Axis],
    rows: Sequence[Sequence[float | None]],
    title: str = "",
    log_y: bool = False,
    names: Sequence[str] = (),
    spare: Figure | None = None,
) -> Figure:
    """`rows` holds the measures at each point, curve after curve: one for each name, if there are names."""
    along, *others = axes
    families = list(product(*(axis.values for axis in others)))
    values = np.array(rows, float).reshape(-1, len(along.values), len(measures))
    x = np.array(along.values, float)
    order = np.argsort(x)
    columns = 1 if len(measures) == 1 else 2 if len(measures) <= 4 else 3
    lines = math.ceil(len(measures) / columns)
    labels = [_plain(name, 24) for name in names] or [
        ", ".join(
            f"${_symbol(model, axis.name)}$ = {float(value):.6g}" for axis, value in zip(others, family)
        )
        for family in families
    ]
    with drawing(_STYLE):
        width = _PANEL[0] * columns + (1.6 if names else 0.6 + 0.8 * len(others) if others else 0)
        size = width, _PANEL[1] * lines + (0.4 if title else 0)
        figure = _wiped(spare, size) if spare else _Figure(figsize=size, layout="constrained")
        for i, name in enumerate(measures):
            panel = figure.axes[i] if spare else figure.add_subplot(lines, columns, i + 1)
            _draw(panel, x[order], _drawable(name, values[:, order, i], log_y), labels, along.log, log_y)
            panel.set_xlabel(_axis_label(model, along.name))
            panel.set_ylabel(_measure_label(name))
            if along.name in model.constants or (model.is_discrete and along.name == "t"):
                panel.xaxis.get_major_locator().set_params(**({} if along.log else {"integer": True}))
        if others or names:
            about = _about(model, others[0].name) if len(others) == 1 else ""
            curves = figure.axes[0].get_lines()[: len(labels)]
            figure.legend(curves, labels, loc="outside right center", title=_plain(about, 18), frameon=False)
        if title:
            figure.suptitle(_plain(title, int(11 * width)), fontsize=10)
    return figure


def _wiped(figure: Figure, size: tuple[float, float]) -> Figure:
    """Without what was drawn, but with its panel and ticks, which take long to make."""
    (panel,) = figure.axes
    for artist in (*panel.lines, *figure.legends):
        artist.remove()
    figure.set_size_inches(size)
    panel.relim()
    panel.set(xscale="linear", yscale="linear", position=(0.125, 0.11, 0.775, 0.77))
    return figure


@contextmanager
def typesetting() -> Iterator[None]:
    with drawing(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def rendered(figure: Figure, kind: str, dpi: int = 200) -> bytes:
    if kind not in FORMATS:
        raise InputError(f"unknown format '{kind}'", mend="End the file's name in .png, .svg or .pdf.")
    output = io.BytesIO()
    with typesetting():
        figure.savefig(output, format=kind, dpi=dpi, **deepcopy(_OPTIONS[kind]))
    return output.getvalue()


def check_curves(axes: Sequence[Axis], designs: int = 1) -> None:
    if (curves := designs * math.prod(len(axis.values) for axis in axes[1:])) > _MOST_CURVES:
        mend = "The first sweep runs along x; give the others a few values, as in mu=1,2,5."
        raise InputError(f"{curves:,} curves cannot be told apart; the most is {_MOST_CURVES}", mend=mend)
    if len(set(axes[0].values)) < 2:
        raise InputError(f"a curve needs at least two values of {axes[0].name}, the first sweep")


def _check(model: StateModel, measures: Sequence[str], axes: Sequence[Axis], place: Place | None) -> None:
    check_curves(axes)
    if not 0 < len(measures) <= _MOST_PANELS:
        raise InputError(f"a plot holds 1 to {_MOST_PANELS} measures, not {len(measures)}")
    needed = set().union(*(through_ties(model, names_in(model, bind(model, m, place))) for m in measures))
    for axis in axes:
        if axis.name not in needed and axis.name not in model.constants and not is_shaping(model, axis.name):
            warnings.warn(f"no measure of the plot depends on {axis.name}", ModelWarning, stacklevel=3)


def _drawable(name: str, curves: Any, log_y: bool) -> Any:
    shown = np.isfinite(curves) & ((curves > 0) | (not log_y))
    why = "infinite, undefined or not positive" if log_y else "infinite or undefined"
    if not shown.all():
        message = f"{name} is {why} at {(~shown).sum()} of {shown.size} points, which are left out"
        warnings.warn(message, ModelWarning, stacklevel=3)
    return np.where(shown, curves, np.nan)


def _draw(panel: Any, x: Any, curves: Any, labels: list[str], log_x: bool, log_y: bool) -> None:
    marker = "o" if len(x) <= 15 else None
    for y, label, colour, dashes in zip(curves, labels, cycle(_COLOURS), cycle(_DASHES)):
        panel.plot(
            x, y, color=colour, linestyle=dashes, linewidth=1.6, marker=marker, markersize=4, label=label
        )
    for name, is_log in (("x", log_x), ("y", log_y and np.isfinite(curves).any())):
        if is_log:
            panel.set(**{f"{name}scale": "log"})
        else:
            # Only a power of ten needs Matplotlib's formulas, which take most of a figure's time.
            largest = np.abs(np.nan_to_num(x if name == "x" else curves)).max()
            has_power = not 1e-3 < largest < 1e6
            panel.ticklabel_format(axis=name, useOffset=False, useMathText=has_power, scilimits=(-4, 7))
    if (curves < 0).any() and (curves > 0).any():
        panel.axhline(0, color="0.4", linewidth=0.8)
    if not log_x:
        panel.locator_params(axis="x", nbins=6)
    panel.grid(color="0.9", linewidth=0.6)
    panel.spines[["top", "right"]].set_visible(False)


def _plain(text: str, width: int, lines: int = 3) -> str:
    """Text that Matplotlib shows as it is, in a few lines."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    wrapped = textwrap.wrap(printable, width, max_lines=lines, placeholder=" …")
    return "\n".join(wrapped).replace("$", r"\$")


def _about(model: StateModel, name: str) -> str:
    return model.parameters[name].about if name in model.parameters else _ABOUT.get(name, "")


def _symbol(model: StateModel, name: str) -> str:
    return latex if _can_typeset(latex := symbol_latex(name, model)) else name_latex(name)


@lru_cache(maxsize=256)
def _can_typeset(latex: str) -> bool:
    """Matplotlib knows less than LaTeX does."""
    try:
        MathTextParser("path").parse(f"${latex}$")
    except ValueError:
        return False
    return True


def _axis_label(model: StateModel, name: str) -> str:
    about = _plain(_about(model, name), 48, 2)
    if about.split(" ")[0].islower():
        about = about[0].upper() + about[1:]
    return f"{about}{', ' if about else ''}${_symbol(model, name)}$"


def _measure_label(name: str) -> str:
    words = name.replace("_", " ") if is_identifier(name) else name
    return _plain(words.capitalize() if is_identifier(name) and name.islower() and name[2:] else words, 38)
