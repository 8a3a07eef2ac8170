"""The formats of model files. A new format is a module with a function `read`, and an entry in FORMATS."""

import re
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Protocol

from derive.errors import InputError, Place
from derive.model.choices import Choices
from derive.model.model import StateModel
from derive.records import record
from derive.syntax.files import decoded, read_text
from derive.syntax.workbooks import ENDINGS as WORKBOOKS, is_workbook, sheet_text, split_sheet

_SAMPLE = 100_000  # characters searched for a format's sign: past any header of comments, and still quick


@record()
class ModelFile:
    """A file to read. Its text is decoded on first use; that of a workbook is the sheet with the model."""

    path: Path
    name: str  # of the model
    content: bytes | None = None  # if it is at hand, and `path` is only a name

    @cached_property
    def text(self) -> str:
        if is_workbook(self.path):
            from derive.readers.table_file import holds_model

            return sheet_text(self.path, holds_model, self.content)
        return read_text(self.path) if self.content is None else decoded(self.content, self.place())

    def place(self, line: int | None = None) -> Place:
        return Place(str(self.path), line)


class Reader(Protocol):
    def read(self, file: ModelFile, choices: Choices) -> StateModel:
        """Fill a `Builder` from the file, and return what its `finish` gives."""


@record()
class Format:
    """How a format is recognised, and either its reader or what to do without one."""

    title: str
    endings: tuple[str, ...]
    sign: str = ""  # a regular expression found in such a text; it settles a shared or unknown ending
    reader: str = ""  # a module in derive.readers, imported only when it is needed
    advice: str = ""

    def read(self, file: ModelFile, choices: Choices) -> StateModel:
        if not self.reader:
            raise InputError(
                f"this is {self.title}, which derive does not read as a model", file.place(), self.advice
            )
        reader: Reader = import_module(f"derive.readers.{self.reader}")
        return reader.read(file, choices)


_AS_RULES = "Write its states as a model file with rules (see `derive new`)"
_NO_YAML = r"""\A(?!(?is:.*?)(?im:(^|[{,])[ "']*+(transitions|rules|units|initial|variables)["']? *+:))"""
_PROBABILITY = r"(?:[Ppπ]|pi)[}'′*̄̃]{0,3}(?:[_^0-9₀-₉]|\([0-9])"
# Two lines of several cells, with no colon and with a negative entry or a decimal.
_MATRIX_ROWS = r"(^(?=[^\n]*?([-−] ?[\w(.$\\]|\d[.,]\d))(?=[^\n]*?\S[ \t,;|&])[^:=\n]*+(\n|\Z)){2}"

YAML = Format(
    "a model file",
    (".yaml", ".yml", ".json"),
    r"""(?im)(^|[{,])[ "']*(states|variables|transitions|parameters)["']? *:""",
    "yaml_file",
)
# Where several signs fit a text, the first format wins.
FORMATS = (
    Format(
        "a JANI model",
        (".jani", ".json", ".yaml", ".yml"),
        r'(?s)\A\s*\{.*"(jani-version|automata)"',
        "jani.file",
    ),
    Format("a PRISM model", (".sm", ".prism", ".pm", ".nm"), r"(?m)^[^#\n]*\bendmodule\b", "prism.file"),
    Format(
        "a Galileo fault tree",
        (".dft", ".json"),
        r'(?im)^[ \t]*(toplevel\s+"?[^\s;]+"?\s*;|"toplevel" *:)',
        advice=f"{_AS_RULES}, or have Storm's storm-dft turn it into JANI.",
    ),
    Format(
        "an Open-PSA fault tree",
        (".opsa",),
        r"<opsa-mef\b|<define-fault-tree\b",
        advice=f"{_AS_RULES}, with a variable for each basic event and `up` for the negated top gate.",
    ),
    Format(
        "a model in Storm's explicit DRN format",
        (".drn",),
        r"(?m)^@type: *\w+",
        advice="Give the PRISM or JANI file that it was built from, or list it as a table: from, to, rate.",
    ),
    Format(
        "a list of transitions exported by PRISM or Storm",
        (".tra",),
        advice="Give the PRISM file that it was built from, or save it as a table: from, to, rate.",
    ),
    Format(
        "a Petri net",
        (".pnml", ".pnpro"),
        r"<pnml\b|<gspn\b",
        advice=f"{_AS_RULES}, with a variable for each place and a rule for each timed transition.",
    ),
    Format(
        "a list of PRISM properties",
        (".props", ".csl", ".pctl"),
        advice="Give the model first, and this file after -m.",
    ),
    Format(
        "a graph in DOT",
        (".dot", ".gv"),
        r"(?im)^ *+(strict ++)?(di)?graph\b[^\n:{]{0,100}\s*+\{",
        "dot_file",
    ),
    Format("an Excel 97 or binary workbook", (".xls", ".xlsb"), advice="Save it as .xlsx."),
    Format(
        "a binary file of MATLAB or NumPy",
        (".mat", ".npy", ".npz"),
        advice="Save the matrix as CSV, with writematrix or numpy.savetxt.",
    ),
    Format(
        "a paper's equations",
        (".tex", ".ltx"),
        rf"{_NO_YAML}(?=(?s:.*?)(?m:^(?=[^#%\n]*=)[^#%\n]*?(/ ?dt\b|\d'(\(t\))? *=|"
        rf"{_PROBABILITY}[^\n]{{0,200}}?{_PROBABILITY})"
        r"|\\begin\{(\w?matrix|array)|\\k?bordermatrix))",
        "equations.file",
    ),
    Format(
        "a matrix in MATLAB or NumPy",
        (".m", ".py", ".tex"),
        rf"{_NO_YAML}(?s:.*?)(?m:^|=)[\w.*( \t\n]{{0,60}}(\[|\{{\s*+\{{)[-\[\s\w.(]"
        r"|(?m:^\w+ =\n\s*+-?[0-9])",
        "matrices.script_file",
    ),
    YAML,
    Format(
        "a table of transitions or a matrix",
        (".csv", ".tsv", ".tab", ".tex", *WORKBOOKS),
        rf"(?im)^.{{0,200}}[,;\t|&].{{0,40}}(rate|intensity)|{_MATRIX_ROWS}",
        "table_file",
    ),
)
ENDINGS = tuple(dict.fromkeys(ending for each in FORMATS if each.reader for ending in each.endings))


def format_of(file: ModelFile) -> Format:
    """By the file's ending, or by its text if several formats have that ending, or none does."""
    ending = split_sheet(file.path)[0].suffix.lower()
    fitting = [each for each in FORMATS if ending in each.endings]
    if len(fitting) == 1:
        return fitting[0]
    sample = file.text[:_SAMPLE] + file.text[_SAMPLE:][-_SAMPLE:]
    signed = (each for each in fitting or FORMATS if each.sign and re.search(each.sign, sample))
    return next(signed, fitting[0 if ending == ".tex" else -1] if fitting else YAML)
