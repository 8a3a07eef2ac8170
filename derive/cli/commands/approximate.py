from dataclasses import replace
from typing import Any

import click

from derive.cli.options import MEASURE, Settings, chosen_measures, json_option, measure_option, model_options
from derive.cli.terminal import say, say_json
from derive.errors import Place


@click.command("approximate")
@click.argument("model")
@measure_option
@click.option(
    "--small", multiple=True, required=True, metavar="NAME",
    help="A parameter that is small, such as a failure rate; repeatable, or a list with commas.",
)  # fmt: skip
@click.option("--latex", is_flag=True, help="Print LaTeX, ready to paste.")
@json_option
@model_options
def command(
    model: str,
    measures: tuple[str, ...],
    small: tuple[str, ...],
    latex: bool,
    as_json: bool,
    settings: Settings,
) -> None:
    """Give the leading-order form for rare failures."""
    from derive.analyse.leading_order import leading_order, with_small
    from derive.analyse.report import approximation_latex, approximation_text
    from derive.model.measures import bind

    names = [name.strip() for text in small for name in text.split(",")]
    loaded = with_small(replace(settings, values={}).load(model), settings.values, names, Place("--set"))
    shown: dict[str, dict[str, Any]] = {}
    for name in chosen_measures(loaded, measures):
        measure = bind(loaded, name, MEASURE)
        found = leading_order(loaded, measure, names)
        shown[name] = {"expression": str(found.expr), "order": found.order}
        if latex:
            shown[name]["latex"] = approximation_latex(loaded, name, found.expr)
        if not as_json:
            say(shown[name]["latex"] if latex else approximation_text(loaded, name, measure, found.expr))
    if as_json:
        say_json(shown)
