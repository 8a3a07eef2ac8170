"""The output languages. Each is a function from a model and its measures to file names and their text."""

from collections.abc import Callable, Sequence
from importlib import import_module

from derive.errors import InputError, did_you_mean
from derive.model.model import StateModel

# Imported on demand, since some are slow to import.
LANGUAGES = {
    "latex": ("derive.emit.document.files", "latex_files"),
    "python": ("derive.emit.code.files", "python_files"),
    "c": ("derive.emit.code.files", "c_files"),
    "prism": ("derive.emit.prism", "prism_files"),
}


def emitted_files(model: StateModel, language: str, measures: Sequence[str] | None = None) -> dict[str, str]:
    """Without `measures`, each language picks the usual ones that it can express."""
    if language not in LANGUAGES:
        raise InputError(f"unknown output language '{language}'", mend=did_you_mean(language, LANGUAGES))
    module, name = LANGUAGES[language]
    write: Callable[..., dict[str, str]] = getattr(import_module(module), name)
    return write(model) if language == "prism" else write(model, measures)
