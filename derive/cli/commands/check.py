import click

from derive.cli.options import Settings, json_option, model_options
from derive.cli.terminal import say, say_json, warn


@click.command("check")
@click.argument("model")
@json_option
@model_options
def command(model: str, as_json: bool, settings: Settings) -> None:
    """Validate a model and summarise it."""
    from derive.analyse.summary import summarise

    summary = summarise(settings.load(model))
    for remark in summary.remarks:
        warn(f"{model}: {remark}")
    if as_json:
        say_json(summary.as_json())
    else:
        say(summary.as_text())
