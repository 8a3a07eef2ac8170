"""The bundled papers: a folder each, with the model and the published claims."""

from pathlib import Path

_FOLDER = Path(__file__).parent


def paper_names() -> list[str]:
    return sorted(path.parent.name for path in _FOLDER.glob("*/model.yaml"))


def paper_file(name: str, file: str = "model.yaml") -> Path:
    return _FOLDER / name / file
