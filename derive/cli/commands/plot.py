from dataclasses import replace
from pathlib import Path

import click

from derive.cli.options import MEASURE, Settings, assignments, chosen_measures, measure_option, model_options
from derive.cli.terminal import say, warn
from derive.errors import InputError, Place


@click.command("plot")
@click.argument("model")
@measure_option
@click.option(
    "--sweep", "sweeps", multiple=True, metavar="NAME=A:B:COUNT",
    help="The first runs along x (add :log for a log scale); others, such as mu=1,2,5, give more curves.",
)  # fmt: skip
@click.option(
    "-o", "--output", metavar="PATH", help="A .png, .svg or .pdf file; a folder for a paper's figures."
)
@click.option(
    "--format", "kind", type=click.Choice(["png", "svg", "pdf"]), help="[default: as -o ends, or png]"
)
@click.option("--title", default="", help="A title above the plot.")
@click.option("--log-y", is_flag=True, help="Use a logarithmic y axis.")
@model_options
def command(
    model: str,
    measures: tuple[str, ...],
    sweeps: tuple[str, ...],
    output: str | None,
    kind: str | None,
    title: str,
    log_y: bool,
    settings: Settings,
) -> None:
    """Draw curves. For a bundled paper and no --sweep, redraw its figures."""
    from derive.analyse.plot import FORMATS, plot, rendered
    from derive.analyse.sweep import read_axes
    from derive.emit.output import write_file
    from derive.papers import paper_names

    if not sweeps:
        if model in paper_names() and not (measures or title or log_y or settings.up or settings.initial):
            return _redraw(model, output or f"{model}_figures", kind or "png", settings)
        raise InputError(
            "nothing runs along x", mend="Add --sweep lambda=0.01:0.1:50, or --sweep t=0:100:101."
        )
    loaded = settings.load(model)
    path = Path(output or "")
    if not output or path.is_dir() or output.endswith("/"):
        path /= f"{loaded.name}.{kind or 'png'}"
    ending = path.suffix[1:].lower()
    if ending not in FORMATS or (kind and kind != ending):
        raise InputError(f"the file's name must end in .{kind or 'png, .svg or .pdf'}", Place(str(path)))
    figure = plot(
        loaded,
        chosen_measures(loaded, measures),
        read_axes(loaded, assignments(sweeps, "--sweep"), Place("--sweep")),
        title=title,
        log_y=log_y,
        reload=lambda constants: replace(settings, constants=settings.constants | constants).load(model),
        place=MEASURE,
    )
    return say(str(write_file(path, rendered(figure, ending))))


def _redraw(paper: str, folder: str, kind: str, settings: Settings) -> None:
    from derive.analyse.figures import paper_figures
    from derive.analyse.plot import FORMATS
    from derive.emit.output import write_files

    if Path(folder).suffix[1:].lower() in FORMATS:
        mend = "Name a folder for the paper's figures, or add --sweep for one plot."
        raise InputError("a paper has several figures", Place(folder), mend)
    files, lacking = paper_figures(paper, kind, settings.values, settings.clocks, settings.constants)
    if not files:
        missing = next(iter(lacking.values()))
        raise InputError(f"the paper's text gives {missing.cause}", mend=missing.mend)
    for number, missing in lacking.items():
        warn(f"figure {number} is left out: the paper's text gives {missing.cause}. {missing.mend}")
    say("\n".join(map(str, write_files(folder, files))))
