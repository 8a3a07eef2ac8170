import click

from derive.cli.options import Settings, json_option, model_options
from derive.cli.terminal import say, say_json


@click.command("draw")
@click.argument("model")
@click.option("-o", "--output", metavar="FILE", help="Where to write. [default: standard output]")
@click.option(
    "--format",
    "kind",
    type=click.Choice(["svg", "tikz", "dot", "png", "pdf"], case_sensitive=False),
    help="[default: by the file's ending, or svg]",
)
@json_option
@model_options
def command(model: str, output: str | None, kind: str | None, as_json: bool, settings: Settings) -> None:
    """Draw the state diagram."""
    from derive.emit.diagram.formats import diagram, format_of
    from derive.emit.output import write_file

    output = None if output == "-" else output
    kind = format_of(output, kind) if output else kind or "svg"
    loaded = settings.load(model)
    drawn = diagram(loaded, kind)
    if output or isinstance(drawn, bytes):
        path = str(write_file(output or f"{loaded.name}.{kind}", drawn))
        say_json({"files": [path]}) if as_json else say(f"wrote {path}")
    elif as_json:
        say_json({kind: drawn})
    else:
        # As bytes: these formats are UTF-8 whatever the console's encoding is.
        click.echo(drawn.encode(), nl=False)
