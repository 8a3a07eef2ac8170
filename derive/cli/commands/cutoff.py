from dataclasses import replace

import click

from derive.cli.options import MEASURE, Settings, json_option, model_options
from derive.cli.terminal import say, say_json
from derive.errors import InputError, Place


@click.command("cutoff")
@click.argument("model")
@click.option(
    "-m", "--measure", "measures", multiple=True, metavar="MEASURE",
    help="A measure's name or expression; repeatable. [default: profit]",
)  # fmt: skip
@click.option("--for", "parameter", required=True, metavar="NAME", help="The parameter, or t, to solve for.")
@click.option("--target", default="0", metavar="VALUE", help="The value to meet. [default: 0]")
@click.option("--range", "within", metavar="LOW:HIGH", help="Where to look. [default: every allowed value]")
@json_option
@model_options
def command(
    model: str,
    measures: tuple[str, ...],
    parameter: str,
    target: str,
    within: str | None,
    as_json: bool,
    settings: Settings,
) -> None:
    """Find break-even points: where a measure crosses 0 or a target."""
    from derive.analyse.cutoff import cutoffs, in_parameters
    from derive.analyse.sweep import read_range
    from derive.model.measures import bind
    from derive.model.values import settable_name
    from derive.syntax.names import key

    values = {name: text for name, text in settings.values.items() if key(name) != key(parameter)}
    loaded = replace(settings, values=values).load(model)
    name = settable_name(loaded, parameter, Place("--for"))
    if not measures and "profit" not in loaded.measures:
        raise InputError(
            "the model has no profit", mend="Name a measure, as in -m availability --target 0.99."
        )
    goal = bind(loaded, target, Place("--target"))
    limits = None if within is None else read_range(within, Place("--range"))
    shown: dict[str, list[float] | list[str]] = {}
    for measure in dict.fromkeys(measures or ["profit"]):
        found = cutoffs(loaded, bind(loaded, measure, MEASURE), name, goal, limits)
        if as_json:
            is_symbolic = found.missing and found.formula
            shown[measure] = [str(in_parameters(loaded, found))] if is_symbolic else list(found.values)
            if not found.is_complete:
                say(f"note: {measure}: {found.method}", err=True)
            continue
        points = [f"{name} = {value:.12g}" for value in found.values] or [f"no value of {name} in range"]
        formula = [] if found.formula is None else [f"{name} = {found.formula}"]
        first, *others = formula if found.missing else [", ".join(points), *formula]
        say("\n  ".join([f"{measure} = {target} at {first}", *others, f"# {found.method}"]))
    if as_json:
        say_json(shown)
