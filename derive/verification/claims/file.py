"""The claims file. Settings pass from the file to its sections and on to their claims; the innermost wins."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from derive.errors import InputError, Place, did_you_mean, listing
from derive.papers import paper_file, paper_names
from derive.syntax.documents import Item, check_format, read_document
from derive.syntax.files import read_text
from derive.syntax.names import key
from derive.syntax.tree import Source
from derive.syntax.workbooks import split_sheet

FORMAT = 1

MAPPINGS = ("constants", "clocks", "assume", "values", "symbols", "parts", "states", "notation")
_OF_NUMBERS = ("measure", "tolerance", "level", "samples", "cutoff", "target")
SETTINGS = (*MAPPINGS, "up", "initial", *_OF_NUMBERS)
# The key that holds what is claimed -> the further keys that such a claim may have.
KINDS = {
    "formula": ("measure",),
    "denominator": ("measure",),
    "equation": (),
    "balance": (),
    "kolmogorov": ("measure",),
    "recursion": ("measure",),
    "transitions": ("complete",),
    "generator": ("measure",),
    "number": (*_OF_NUMBERS, "limit"),
    "table": (*_OF_NUMBERS, "columns"),
    "unreadable": (),
}
FILE_KEYS = ("format", "model", "citation", "note", "claims", *SETTINGS)
SECTION_KEYS = ("section", "note", "claims", *SETTINGS)
_OF_EVERY_CLAIM = ("id", "note", *MAPPINGS, "up", "initial")
CLAIM_KEYS = tuple(dict.fromkeys([*KINDS, *_OF_EVERY_CLAIM, *(k for more in KINDS.values() for k in more)]))
_NOTATION = ("probability", "sojourn")


@dataclass(frozen=True)
class Settings:
    mappings: Mapping[str, Mapping[str, Source]] = field(default_factory=dict)
    fields: Mapping[str, Item] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Mapping[str, Source]:
        return self.mappings.get(name, {})

    def under(self, inner: "Settings") -> "Settings":
        merged = {name: _merged(self[name], inner[name]) for name in MAPPINGS}
        return Settings(merged, {**self.fields, **inner.fields})


@dataclass(frozen=True, eq=False)
class Section:
    title: str = ""
    note: str = ""


NO_SECTION = Section()


@dataclass(frozen=True, eq=False)
class Claim:
    id: str
    kind: str
    item: Item  # what is claimed
    note: str
    section: Section
    settings: Settings

    @property
    def source(self) -> Source:
        return self.item.source(f"the {self.kind}")

    def needs(self, name: str) -> Source:
        if name not in self.settings.fields:
            raise self.item.error(f"the claim '{self.id}' has no '{name}'")
        return self.settings.fields[name].source(name)


@dataclass(frozen=True)
class ClaimsFile:
    name: str
    path: Path
    model: Path
    model_name: str
    citation: str
    note: str
    claims: tuple[Claim, ...]

    def paths(self) -> list[Path]:
        """Every file that may be read."""
        tables = (claim.source.text for claim in self.claims if claim.kind in ("table", "transitions"))
        files = [self.model, *(beside(self.path.parent, text) for text in tables)]
        return [self.path, *(split_sheet(file)[0] for file in files)]

    def with_options(
        self, constants: Mapping[str, object], clocks: Mapping[str, str], values: Mapping[str, str]
    ) -> "ClaimsFile":
        """The command line's choices, which win over the file's."""
        given = {
            "constants": ("--const", constants),
            "clocks": ("--clock", clocks),
            "values": ("--set", values),
        }
        settings = Settings(
            {
                part: {k: Source(str(v), Place(flag)) for k, v in pairs.items()}
                for part, (flag, pairs) in given.items()
            }
        )
        claims = tuple(replace(claim, settings=claim.settings.under(settings)) for claim in self.claims)
        return replace(self, claims=claims)


def read_claims(source: str | Path) -> ClaimsFile:
    """`source` is a file, or the name of a bundled paper."""
    path, name = _locate(source)
    document = read_document(read_text(path), str(path))
    keys = {k.text("a key").lower(): v for k, v in document.pairs("the file")} if document.is_mapping else {}
    # The version comes first, so that a later format's new keys are not reported as mistakes.
    check_format(keys, FORMAT)
    if not keys.keys() & {"claims", "model"}:
        mend = "A claims file has `model:` and `claims:`. With a model, give -m MEASURE and --formula TEXT."
        raise InputError("this is not a claims file", Place(str(path)), mend)
    fields = document.fields("the claims file", FILE_KEYS, ("model", "claims"))
    claims: dict[str, Claim] = {}
    for number, claim in enumerate(_claims(fields, NO_SECTION, Settings()), 1):
        claim = replace(claim, id=claim.id or f"claim {number}")
        if (first := claims.setdefault(claim.id, claim)) is not claim:
            raise claim.item.error(
                f"the id '{claim.id}' is used twice, first on line {first.item.place.line}"
            )
    model, model_name = _model(fields["model"], path.parent)
    citation, note = _text(fields, "citation"), _text(fields, "note")
    return ClaimsFile(name, path, model, model_name, citation, note, tuple(claims.values()))


def beside(folder: Path, written: str) -> Path:
    """A file that a claims file names, also with the backslashes of Windows."""
    path = folder / written
    return path if os.path.exists(path) else folder / written.replace("\\", "/")


def _locate(source: str | Path) -> tuple[Path, str]:
    if str(source) in paper_names() and not os.path.isfile(source):
        return paper_file(str(source), "claims.yaml"), str(source)
    if not os.path.exists(source):
        mend = did_you_mean(str(source), paper_names())
        raise InputError("no such claims file or bundled paper", Place(str(source)), mend)
    return Path(source), Path(source).stem


def _model(item: Item, folder: Path) -> tuple[Path, str]:
    written = item.text("the model")
    if os.path.isfile(split_sheet(path := beside(folder, written))[0]):
        return path, path.stem
    if written in paper_names():
        return paper_file(written), written
    mend = f"A path starts at the folder of the claims file. The papers are {listing(paper_names())}."
    raise item.error(f"no such model file or bundled paper: '{written}'", mend)


def _claims(fields: Mapping[str, Item], section: Section, outer: Settings) -> Iterator[Claim]:
    settings = outer.under(_settings(fields))
    if not (items := fields["claims"].items("claims")):
        raise fields["claims"].error("there are no claims")
    for item in items:
        if not any(k.text("a key").lower() in ("section", "claims") for k, _ in item.pairs("a claim")):
            yield _claim(item, section, settings)
        elif "section" in fields:
            raise item.error("a section cannot hold another section")
        else:
            inner = item.fields("a section", SECTION_KEYS, ("section", "claims"))
            yield from _claims(inner, Section(_text(inner, "section"), _text(inner, "note")), settings)


def _claim(item: Item, section: Section, outer: Settings) -> Claim:
    fields = item.fields("a claim", CLAIM_KEYS)
    kinds = [name for name in fields if name in KINDS]
    if not kinds:
        raise item.error("the claim states nothing", f"Give it one of {listing(KINDS, len(KINDS))}.")
    if len(kinds) > 1:
        raise fields[kinds[1]].error(f"a claim cannot have both '{kinds[0]}' and '{kinds[1]}'", "Split it.")
    (kind,) = kinds
    for name, value in fields.items():
        if name not in (kind, *KINDS[kind], *_OF_EVERY_CLAIM):
            raise value.error(f"'{name}' does not go with '{kind}'")
    if fields[kind].is_empty:
        raise fields[kind].error(f"'{kind}' is empty")
    if kind in ("generator", "kolmogorov"):  # only a measure of their own lets states absorb
        outer = replace(outer, fields={name: one for name, one in outer.fields.items() if name != "measure"})
    settings = outer.under(_settings(fields))
    return Claim(_text(fields, "id"), kind, fields[kind], _text(fields, "note"), section, settings)


def _settings(fields: Mapping[str, Item]) -> Settings:
    if "notation" in fields:
        fields["notation"].fields("notation", _NOTATION)
    mappings = {name: _mapping(fields[name], name) for name in MAPPINGS if name in fields}
    others = (*SETTINGS, "limit", "columns", "complete")
    return Settings(mappings, {k: item for k, item in fields.items() if k in others and k not in MAPPINGS})


def _mapping(item: Item, what: str) -> dict[str, Source]:
    found: dict[str, Source] = {}
    keys: set[str] = set()
    for name, value in item.pairs(what):
        text = name.text(f"a key of {what}")
        text = text.lower() if what == "notation" else text
        if key(text) in keys:
            raise name.error(f"'{text}' is given twice in {what}")
        if value.is_empty:
            raise name.error(f"'{text}' has no value")
        keys.add(key(text))
        found[text] = value.source(f"the value of {text}")
    return found


def _merged(outer: Mapping[str, Source], inner: Mapping[str, Source]) -> dict[str, Source]:
    replaced = {key(name) for name in inner}
    return {name: value for name, value in outer.items() if key(name) not in replaced} | dict(inner)


def _text(fields: Mapping[str, Item], name: str) -> str:
    return fields[name].text(name) if name in fields and not fields[name].is_empty else ""
