"""The output languages. A new one is a folder beside this file, and a line in `LANGUAGES`."""

from collections.abc import Iterator, Mapping, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Protocol

from derive.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from derive.emit.latex.document.numerical import Sweep
    from derive.model.model import StateModel

# The folders' names, which are also the choices of `emit --to`. They load on demand, to keep start-up fast.
LANGUAGES = (
    "latex",
    "docx",
    "python",
    "c",
    "matlab",
    "prism",
    "yaml",
)
DOCUMENTS = ("latex", "docx")  # their `files` also takes a sweep, for numerical tables and figures
_CODE = ("python", "c")  # theirs also takes a blueprint, which is most of the work and serves them all


class Language(Protocol):
    """What the module `files` in a language's folder provides."""

    def files(self, model: "StateModel", measures: Sequence[str] | None = None) -> Mapping[str, str | bytes]:
        """File names and their contents. Without `measures`, the usual ones that the language can express."""


def emitted_files(
    model: "StateModel",
    names: Sequence[str],
    measures: Sequence[str] | None = None,
    sweep: "Sweep | None" = None,
) -> Iterator[dict[str, str | bytes]]:
    """The model's files in each of the languages in turn."""
    blueprint = None
    for name in names:
        if name in _CODE and not model.sizes:
            from derive.emit.code.blueprint import Blueprint

            blueprint = blueprint or Blueprint(model, measures)
            yield dict(import_module(f"derive.emit.{name}.files").files(model, measures, blueprint))
        else:
            yield _files(model, name, measures, sweep)


def _files(
    model: "StateModel", name: str, measures: Sequence[str] | None, sweep: "Sweep | None"
) -> dict[str, str | bytes]:
    if name not in LANGUAGES:
        raise InputError(f"unknown output language '{name}'", mend=did_you_mean(name, LANGUAGES))
    if model.sizes:
        from derive.emit.sizes.languages import sized_files

        return sized_files(model, name, measures, is_swept=sweep is not None)
    module = import_module(f"derive.emit.{name}.files")
    if sweep and name in DOCUMENTS:
        return dict(module.files(model, measures, sweep))
    language: Language = module
    return dict(language.files(model, measures))
