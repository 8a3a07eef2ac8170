"""Finds a model by its path or its paper's name, and picks the reader."""

from collections.abc import Mapping
from pathlib import Path

from derive.errors import InputError, Place, did_you_mean
from derive.model.model import StateModel
from derive.model.yaml_file import read_yaml_model
from derive.papers import paper_file, paper_names
from derive.syntax.files import read_text


def load_model(
    source: str | Path, constants: Mapping[str, int] | None = None, clocks: Mapping[str, str] | None = None
) -> StateModel:
    path, name = _locate(source)
    return read_yaml_model(read_text(path), str(path), name, constants or {}, clocks or {})


def _locate(source: str | Path) -> tuple[Path, str]:
    path = Path(source)
    if str(source) in paper_names() and not path.is_file():
        return paper_file(str(source)), str(source)
    if not path.exists():
        nearby = [str(other) for other in path.parent.glob("*.y*ml")]
        raise InputError(
            "no such file or bundled paper",
            Place(str(source)),
            did_you_mean(str(source), paper_names() + nearby),
        )
    return path, path.stem
