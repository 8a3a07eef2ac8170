"""Files: made from a model, and saved."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from derive.api.arguments import MEASURE, OVER, Names, listed
from derive.emit.languages import LANGUAGES, emitted_files
from derive.emit.request import Request
from derive.errors import InputError
from derive.model.measures import bind
from derive.model.model import StateModel

if TYPE_CHECKING:
    from derive.emit.latex.document.numerical import Sweep


class Written(list[Path]):
    """The paths of the files that were written.

    >>> print(derive.save("text", "notes.txt"))
    wrote notes.txt
    """

    def as_json(self) -> dict[str, list[str]]:
        """The paths as JSON values.

        >>> derive.save("text", "notes.txt").as_json()
        {'files': ['notes.txt']}
        """
        return {"files": [str(path) for path in self]}

    def __str__(self) -> str:
        return "\n".join(f"wrote {path}" for path in self)


def save(content: Any, path: str | Path, *, overwrite: bool = True) -> Written:
    """Write whole files or none. A link is followed, a pipe is written to, and a file keeps its mode.

    Args:
        content: Text, saved as UTF-8; bytes; a figure from `plot`; or file names with their contents.
        path: The file, or the folder for several. A figure's must end in .png, .svg or .pdf.
        overwrite: Whether a file that exists may be replaced.

    Raises:
        InputError: A file cannot be written.

    >>> derive.save(derive.starter(), "pump.yaml", overwrite=False)[0].name
    'pump.yaml'
    """
    from derive.emit.output import write_file, write_files

    if isinstance(content, Mapping):
        return Written(write_files(path, content, overwrite))
    if hasattr(content, "savefig"):
        from derive.analyse.plot import rendered

        content = rendered(content, Path(path).suffix[1:].lower())
    if not isinstance(content, str | bytes):
        raise InputError(f"cannot save a {type(content).__name__}", mend="Give its text, as str(...).")
    return Written([write_file(path, content, overwrite)])


def model_files(
    model: StateModel, to: Names, names: list[str] | None, pdf: bool, swept: "Callable[[], Sweep] | None"
) -> dict[str, str | bytes]:
    from derive.emit.latex.document.pdf import compile_pdf, pdflatex

    for name in names or ():
        bind(model, name, MEASURE)
    if pdf:
        pdflatex()  # refuses before the work if it is missing
    files: dict[str, str | bytes] = {}
    languages = listed(listed(to) + ["latex"] * pdf)
    documents = [name for name, language in LANGUAGES.items() if language.shows_sweep]
    if swept and set(languages).isdisjoint(documents):
        raise InputError("only a document takes a sweep", OVER, f"Choose {' or '.join(documents)}.")
    request = Request(model, names, swept() if swept else None)
    for language, own in zip(languages, emitted_files(request, languages)):
        files |= own
        if pdf and language == "latex":
            name, document = next(iter(own.items()))
            figures = {file: content for file, content in own.items() if isinstance(content, bytes)}
            files[name.removesuffix(".tex") + ".pdf"] = compile_pdf(str(document), figures)
    return files
