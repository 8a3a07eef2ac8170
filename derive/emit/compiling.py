"""A generated function, in memory."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any

from derive.emit.code.blueprint import Blueprint
from derive.emit.python.files import PythonModule
from derive.errors import InputError, did_you_mean
from derive.model.model import StateModel

if TYPE_CHECKING:
    from derive.sizes.formula import Formula

BACKENDS = ("python", "c")


def compile_measure(model: StateModel, measure: str, backend: str = "python") -> Callable[..., Any]:
    _check(backend)
    module = PythonModule(Blueprint(model, [measure]))
    if backend == "c":
        from derive.emit.c.native import native_function

        return native_function(module)
    return _loaded(module)


def compile_formula(formula: "Formula", backend: str) -> Callable[..., Any]:
    """A function that takes the free sizes first."""
    _check(backend)
    function: Callable[..., Any] = import_module(f"derive.emit.{backend}.sized").function_of(formula)
    return function


def _check(backend: str) -> None:
    if backend not in BACKENDS:
        raise InputError(f"unknown backend '{backend}'", mend=did_you_mean(str(backend), BACKENDS))


def compile_by_name(model: StateModel, measure: str) -> Callable[[Mapping[str, Any]], Any]:
    """The Python function, which picks its arguments from values by the model's own names."""
    module = PythonModule(Blueprint(model, [measure]))
    function, arguments = _loaded(module), module.blueprint.functions[0].choice.arguments
    return lambda values: function(*(values[name] for name in arguments))


def _loaded(module: PythonModule) -> Callable[..., Any]:
    # This runs only our own output, in which users' text is never more than a docstring or a checked name.
    namespace: dict[str, Any] = {"__name__": module.blueprint.model.name}
    exec(compile(module.text(), f"<generated {module.public[0]}>", "exec"), namespace)
    function: Callable[..., Any] = namespace[module.public[0]]
    return function
