import click

from derive.cli.options import MEASURE, Settings, json_option, measure_option, model_options
from derive.cli.terminal import say, say_json
from derive.errors import InputError, Place


@click.command("emit")
@click.argument("model")
@click.option(
    "--to",
    "languages",
    type=click.Choice(["latex", "python", "c", "prism"], case_sensitive=False),
    multiple=True,
    help="The language to write; repeatable.",
)
@click.option("-o", "--output", "folder", default=".", metavar="DIR", help="Where to write. [default: .]")
@measure_option
@click.option("--pdf", is_flag=True, help="Also compile the LaTeX derivation, with pdflatex.")
@json_option
@model_options
def command(
    model: str,
    languages: tuple[str, ...],
    folder: str,
    measures: tuple[str, ...],
    pdf: bool,
    as_json: bool,
    settings: Settings,
) -> None:
    """Write a LaTeX derivation, Python or C functions, or a PRISM model."""
    from derive.emit.document.pdf import compile_pdf, pdflatex
    from derive.emit.languages import emitted_files
    from derive.emit.output import write_files
    from derive.model.measures import bind

    if not (languages or pdf):
        raise InputError("no output language is given", Place("--to"), "Choose latex, python, c or prism.")
    loaded = settings.load(model)
    for measure in measures:
        bind(loaded, measure, MEASURE)
    if pdf:
        pdflatex()
    files: dict[str, str | bytes] = {}
    for language in dict.fromkeys([*languages, *["latex"] * pdf]):
        texts = emitted_files(loaded, language, list(dict.fromkeys(measures)) or None)
        files |= texts
        if pdf and language == "latex":
            name, document = next(iter(texts.items()))
            files[name.removesuffix(".tex") + ".pdf"] = compile_pdf(document)
    paths = [str(path) for path in write_files(folder, files)]
    if as_json:
        say_json({"files": paths})
    else:
        say("\n".join(f"wrote {path}" for path in paths))
