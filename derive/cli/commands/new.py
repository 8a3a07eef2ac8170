from pathlib import Path

import click

from derive.cli.terminal import say
from derive.errors import InputError, Place


@click.command("new")
@click.argument("file", default="model.yaml")
def command(file: str) -> None:
    """Write a starter model, to model.yaml by default. No file is ever overwritten."""
    from shlex import quote

    from derive.emit.rendering import render

    path = Path(file if Path(file).suffix else f"{file}.yaml")
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise InputError("the starter model is YAML", Place(file), "Give a name that ends in .yaml.")
    _create(path, render("starter/model.yaml.j2"))
    say(f"Wrote {path}. Try: derive solve {quote(str(path))}")


def _create(path: Path, text: str) -> None:
    created = False
    try:
        with path.open("x", encoding="utf-8") as stream:
            created = True
            stream.write(text)
    except FileExistsError:
        raise InputError(
            "this exists already", Place(str(path)), "Give another name, or remove it."
        ) from None
    except OSError as error:
        if created:
            path.unlink()
        raise InputError(f"cannot write here: {error.strerror}", Place(str(path))) from None
