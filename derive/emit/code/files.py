"""A model's measures as the files of a Python module or of a C library."""

from collections.abc import Sequence

from derive.emit.code.c import CModule
from derive.emit.code.names import file_stem
from derive.emit.code.plan import Plan
from derive.emit.code.python import PythonModule
from derive.model.model import StateModel


def python_files(model: StateModel, measures: Sequence[str] | None = None) -> dict[str, str]:
    """Without `measures`, every named measure that can be generated."""
    return {f"{file_stem(model.name)}.py": PythonModule(Plan(model, measures)).text()}


def c_files(model: StateModel, measures: Sequence[str] | None = None) -> dict[str, str]:
    """Without `measures`, every named measure that can be generated."""
    return CModule(Plan(model, measures)).files()
