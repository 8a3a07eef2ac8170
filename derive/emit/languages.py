"""The output languages. A new one is a folder beside this file, and a line in `LANGUAGES`."""

from collections.abc import Iterator, Mapping, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple, Protocol

from derive.errors import InputError, Place, Refusal, did_you_mean

if TYPE_CHECKING:
    from derive.emit.request import Request


class Writer(Protocol):
    """The module `files` in a language's folder, and the module `sized` for a model with free sizes."""

    def files(self, request: "Request") -> Mapping[str, str | bytes]:
        """File names and their contents."""


class Language(NamedTuple):
    shows_sweep: bool = False  # as numerical tables and figures
    has_sized: bool = False


# By the folders' names, which are the choices of `emit --to`. They load on demand, to keep start-up fast.
LANGUAGES = {
    "latex": Language(shows_sweep=True, has_sized=True),
    "docx": Language(shows_sweep=True),
    "python": Language(has_sized=True),
    "c": Language(has_sized=True),
    "matlab": Language(),
    "prism": Language(),
    "yaml": Language(),
}


def emitted_files(request: "Request", names: Sequence[str]) -> Iterator[dict[str, str | bytes]]:
    """The files in each of the languages in turn. One that cannot serve is refused before any work."""
    writers = [_writer(request, name) for name in names]
    return (dict(writer.files(request)) for writer in writers)


def _writer(request: "Request", name: str) -> Writer:
    if name not in LANGUAGES:
        raise InputError(f"unknown output language '{name}'", mend=did_you_mean(name, LANGUAGES))
    if (sizes := request.model.sizes) and request.sweep:
        mend = "Use `eval --sweep --latex`."
        raise Refusal("a document with free sizes takes no sweep", Place("--free"), mend)
    if sizes and not LANGUAGES[name].has_sized:
        others = ", ".join(other for other, language in LANGUAGES.items() if language.has_sized)
        mend = f"Choose from {others}, or fix the size with --const {sizes[0]}=5."
        raise Refusal(f"{name} is not written with free sizes", Place("--free"), mend)
    return import_module(f"derive.emit.{name}.{'sized' if sizes else 'files'}")
