import math
from typing import TYPE_CHECKING

import click

from derive.cli.options import MEASURE, Settings, chosen_measures, json_option, measure_option, model_options
from derive.cli.terminal import say, say_json

if TYPE_CHECKING:
    from derive.model.model import StateModel

_SHOWN_DIGITS = 12


@click.command("eval")
@click.argument("model")
@measure_option
@click.option("--exact", is_flag=True, help="Give fractions.")
@click.option("--digits", type=click.IntRange(min=1), metavar="N", help="Give N significant digits.")
@json_option
@model_options
def command(
    model: str, measures: tuple[str, ...], exact: bool, digits: int | None, as_json: bool, settings: Settings
) -> None:
    """Compute numbers, with no symbolic work."""
    if exact and digits:
        raise click.UsageError("give --exact or --digits, not both")
    loaded = settings.load(model)
    _show(loaded, chosen_measures(loaded, measures), exact, digits, as_json)


def _show(model: "StateModel", names: list[str], exact: bool, digits: int | None, as_json: bool) -> None:
    from derive.model.measures import bind
    from derive.result.evaluation import evaluate, evaluate_exactly, fraction_text

    measures = [bind(model, name, MEASURE) for name in names]
    shown: dict[str, str | float] = {}
    if exact:
        shown = {
            name: fraction_text(evaluate_exactly(model, measure)) for name, measure in zip(names, measures)
        }
    for name, value in zip(names, [] if exact else evaluate(model, measures, digits)):
        fits = math.isfinite(float(value)) and (abs(float(value)) > 1e-308 or value.ball.is_zero())
        shown[name] = float(value) if as_json and fits and not digits else value.text(digits or _SHOWN_DIGITS)
        if value.error and as_json:
            say(f"note: {name} has an estimated error of {value.error:.1e}", err=True)
        elif value.error:
            shown[name] = f"{shown[name]}  (estimated error {value.error:.1e})"
    if as_json:
        say_json(shown)
    else:
        say("\n".join(f"{name} = {text}" for name, text in shown.items()))
