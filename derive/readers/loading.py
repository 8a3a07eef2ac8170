"""Finds a model by its path or its paper's name, and has the reader of its format read it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from derive.errors import InputError, Place, Refusal, did_you_mean
from derive.model.choices import Choices
from derive.model.model import StateModel
from derive.model.typos import collected_doubts
from derive.papers import paper_file, paper_names
from derive.readers.comments import doubts_in_comments
from derive.readers.formats import ENDINGS, ModelFile, format_of
from derive.syntax.workbooks import split_sheet


def load_model(
    source: str | Path | ModelFile,
    constants: Mapping[str, int] | None = None,
    clocks: Mapping[str, str] | None = None,
    up: Sequence[str] | None = None,
    initial: str | None = None,
    free: Sequence[str] = (),
    properties: Sequence[ModelFile] = (),
) -> StateModel:
    """`up` and `initial` replace what the file says. An entry of `up` may be a list with commas, or a tag."""
    file = source if isinstance(source, ModelFile) else locate(source)
    entries = [up] if isinstance(up, str) else [str(entry) for entry in up or ()]
    start = None if initial is None else str(initial).strip()
    choices = Choices(constants or {}, clocks or {}, entries, start, free)
    try:
        with collected_doubts() as doubts:
            model = _with_properties(file, choices, properties) if properties else _read(file, choices)
    except RecursionError:
        mend = "Flatten its formulas; raising the limit 'nesting' cannot help any further."
        raise Refusal("the nesting of the model is deeper than Python allows", file.place(), mend) from None
    return replace(
        model, warnings=tuple(dict.fromkeys([*doubts, *model.warnings, *doubts_in_comments(file, model)]))
    )


def _read(file: ModelFile, choices: Choices) -> StateModel:
    return format_of(file).read(file, choices)


def _with_properties(file: ModelFile, choices: Choices, properties: Sequence[ModelFile]) -> StateModel:
    from derive.readers.prism.property_lists import PropertyList

    lists = [PropertyList(each) for each in properties]
    theirs = {name for each in lists for name in each.constants()}
    own = {name: value for name, value in choices.constants.items() if name not in theirs}
    model = _read(file, replace(choices, constants=own, free=[n for n in choices.free if n not in theirs]))
    for each in lists:
        model = each.added_to(model, choices)
    return model


def file_holding(text: str, name: str) -> ModelFile:
    """Text that stands in for a file of that name."""
    file = ModelFile(Path(name), Path(name).stem)
    vars(file)["text"] = text  # where the cached property keeps it
    return file


def locate(source: str | Path) -> ModelFile:
    path = Path(source)
    if not os.path.isfile(path) and str(source) in paper_names():
        return ModelFile(paper_file(str(source)), str(source))
    if not os.path.exists(split_sheet(path)[0]) or not str(source):
        beside = path.parent.glob("*.*") if os.path.isdir(path.parent) else []
        nearby = sorted(str(other) for other in beside if other.suffix.lower() in ENDINGS)
        mend = did_you_mean(str(source), paper_names() + nearby)
        raise InputError("no such file or bundled paper", Place(str(source)), mend)
    return ModelFile(path, split_sheet(path)[0].stem)
