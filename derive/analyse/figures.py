"""The figures of the bundled papers, redrawn from the description in each paper's figures.yaml."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from derive import progress
from derive.algebra.balls import MissingValues
from derive.analyse.axes import read_axes
from derive.analyse.plot import plot, rendered
from derive.analyse.plot_layout import fitted
from derive.model.dependence import names_in
from derive.model.measures import bind
from derive.model.model import Parameter, StateModel
from derive.model.values import settable_name, with_clocks, with_values
from derive.papers import paper_file
from derive.readers.loading import load_model
from derive.syntax.documents import Item, check_format, read_document
from derive.syntax.files import read_text
from derive.syntax.names import GREEK, key

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DPI = 110


class Figures(NamedTuple):
    files: dict[str, bytes]
    lacking: dict[str, MissingValues]  # the figures whose values the paper does not state


def paper_figures(
    paper: str,
    kind: str = "png",
    values: Mapping[str, str] | None = None,
    clocks: Mapping[str, str] | None = None,
    constants: Mapping[str, int] | None = None,
) -> Figures:
    """`values`, `clocks` and `constants` add to the paper's own, or replace them."""
    path = paper_file(paper, "figures.yaml")
    document = read_document(read_text(path), str(path))
    fields = document.fields(
        "the figures", ("format", "note", "parameters", "clocks", "set", "assumed", "figures"), ["figures"]
    )
    check_format(fields, 1)
    base = load_model(paper, constants)
    added = {name: Parameter(name, about) for name, about in _texts(fields, "parameters").items()}
    base = replace(base, parameters={**base.parameters, **added})
    note = f" ({fields['note'].text('note')})" if "note" in fields else ""
    figures, entries = Figures({}, {}), fields["figures"].pairs("figures")
    figure = None
    for done, (label, entry) in enumerate(entries):
        progress.report("drawing", done, len(entries))
        own = entry.fields("a figure", ("measure", "sweep", "set", "clocks"), ("measure", "sweep"))
        given = {key(name): text for name, text in (clocks or {}).items()}
        model = with_clocks(base, _texts(fields, "clocks") | _texts(own, "clocks") | given)
        settings = _texts(fields, "set") | _texts(own, "set")
        settings |= {settable_name(model, name): text for name, text in (values or {}).items()}
        number = label.text("a figure's number")
        title = f"{paper}, figure {number}, redrawn{note}"
        try:
            figure = _figure(model, title, own, settings, _texts(fields, "assumed"), figure)
            figures.files[f"figure_{number:0>2}.{kind}"] = rendered(fitted(figure, _DPI), kind, _DPI)
        except MissingValues as missing:
            figures.lacking[number] = missing
    return figures


def _figure(
    model: StateModel,
    title: str,
    own: dict[str, Item],
    settings: dict[str, str],
    assumed: dict[str, str],
    spare: "Figure | None",
) -> "Figure":
    """The title says which of the `assumed` values the figure rests on."""
    specs, measure = _texts(own, "sweep"), own["measure"].text("measure")
    needed = names_in(model, bind(model, measure)) - {*specs, *settings}
    if assumed := {name: text for name, text in assumed.items() if name in needed}:
        title += ". Assumed, not the paper's: " + ", ".join(
            f"{_greek(x)}={text}" for x, text in assumed.items()
        )
    settings = settings | assumed
    model = with_values(model, {name: text for name, text in settings.items() if name not in specs})
    return plot(model, [measure], read_axes(model, specs), title=title, spare=spare)


def _greek(name: str) -> str:
    letters = {word: letter for letter, word in reversed(GREEK.items())}
    return re.sub("[a-z]+", lambda word: letters.get(word[0], word[0]), name)


def _texts(fields: dict[str, Item], name: str) -> dict[str, str]:
    pairs = fields[name].pairs(name) if name in fields else []
    return {label.text(name): value.text(name) for label, value in pairs}
