import click

from derive.cli.options import MEASURE, Settings, chosen_measures, json_option, measure_option, model_options
from derive.cli.terminal import say, say_json


@click.command("simulate")
@click.argument("model")
@measure_option
@click.option(
    "--seed", type=click.IntRange(min=0), metavar="N", help="Makes the runs repeatable. [default: new]"
)
@click.option("--events", type=float, metavar="N", help="The effort for each kind of run. [default: 5e6]")
@click.option("--level", type=float, default=0.95, show_default=True, help="The confidence level.")
@json_option
@model_options
def command(
    model: str,
    measures: tuple[str, ...],
    seed: int | None,
    events: float | None,
    level: float,
    as_json: bool,
    settings: Settings,
) -> None:
    """Estimate measures by simulation, as an independent check."""
    import secrets

    from derive.analyse.report import json_number, limits_text
    from derive.analyse.simulation.estimates import EVENTS, simulate
    from derive.model.measures import bind

    loaded = settings.load(model)
    names = chosen_measures(loaded, measures)
    used = secrets.randbelow(10**6) if seed is None else seed
    bound = [bind(loaded, name, MEASURE) for name in names]
    found = dict(zip(names, simulate(loaded, bound, used, EVENTS if events is None else events, level)))
    if as_json:
        keys = ("estimate", "low", "high")
        say_json({name: {key: json_number(getattr(one, key)) for key in keys} for name, one in found.items()})
    else:
        say(
            "\n".join(
                limits_text(name, one.estimate, one.low, one.high, level) for name, one in found.items()
            )
        )
    for name, one in found.items():
        if one.note:
            say(f"{'error' if one.is_empty else 'note'}: {name}: {one.note}; raise --events", err=True)
    if seed is None:
        say(f"note: --seed {used} repeats these runs", err=True)
    if any(one.is_empty for one in found.values()):
        click.get_current_context().exit(3)
