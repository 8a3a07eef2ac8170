"""Generated C, built with the system's compiler and called like the generated Python."""

import ctypes
import inspect
import math
import os
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from derive.emit.c.files import CModule
from derive.emit.output import write_files
from derive.emit.python.files import PythonModule
from derive.errors import Refusal

_FLAGS = ("-std=c99", "-O2", "-fPIC", "-shared")
_Transform = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double, ctypes.c_int)


def compiler() -> list[str]:
    """The command in CC, or else the first usual compiler on the path."""
    chosen = os.environ.get("CC", "").strip()
    try:
        commands = [_words(chosen)] if chosen else [["cc"], ["gcc"], ["clang"]]
    except ValueError:
        commands = []
    for name, *options in commands:
        if path := shutil.which(name):
            return [path, *options]
    cause = (
        f"the C compiler '{chosen}', which CC names, was not found" if chosen else "no C compiler was found"
    )
    raise Refusal(cause, mend='Install gcc or clang, name one in the variable CC, or use backend="python".')


def _words(command: str) -> list[str]:
    """A whole path may hold spaces, and on Windows a backslash separates folders and escapes nothing."""
    if shutil.which(command):
        return [command]
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.commenters, lexer.escape = True, "", ""
    return list(lexer)


def build_library(files: Mapping[str, str], flags: Sequence[str] = _FLAGS) -> ctypes.CDLL:
    command = compiler()
    with tempfile.TemporaryDirectory(prefix="derive-", ignore_cleanup_errors=True) as folder:
        sources = [str(path) for path in write_files(folder, files) if path.suffix == ".c"]
        library = str(Path(folder, "library.so"))
        try:
            done = subprocess.run(
                [*command, *flags, *sources, "-o", library, "-lm"], capture_output=True, errors="replace"
            )
            if done.returncode == 0:
                return ctypes.CDLL(library)
            why = done.stderr.strip()[:2000]
        except OSError as error:
            why = str(error)
    raise Refusal(f"{command[0]} could not build the generated C: {why}", mend='Use backend="python".')


def native_function(twin: PythonModule) -> Callable[..., Any]:
    """The blueprint's one function in C, with the name and the signature of its Python twin."""
    blueprint, module = twin.blueprint, CModule(twin.blueprint)
    library, arguments = build_library(module.files()), blueprint.functions[0].choice.arguments
    is_clock = [name in blueprint.model.clocks for name in arguments]
    single, batch = library[module.public[0]], library[f"{module.public[0]}_batch"]
    single.restype, single.argtypes = (
        ctypes.c_double,
        [_Transform if c else ctypes.c_double for c in is_clock],
    )
    pointers = [_Transform if clock else ctypes.c_void_p for clock in is_clock]
    batch.restype, batch.argtypes = None, [ctypes.c_size_t, *pointers, ctypes.c_void_p]
    numbers, clocks = ([i for i, clock in enumerate(is_clock) if clock is wanted] for wanted in (False, True))
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    signature = inspect.Signature([inspect.Parameter(twin.names[name], kind) for name in arguments])

    def function(*given: Any, **named: Any) -> Any:
        if named or len(given) != len(arguments):
            given = signature.bind(*given, **named).args
        if not clocks and {*map(type, given)} <= {float}:
            return single(*given)
        arrays = [np.asarray(given[place], float) for place in numbers]
        if len({array.shape for array in arrays}) > 1:
            shape = np.broadcast_shapes(*(array.shape for array in arrays))
            arrays = [np.broadcast_to(array, shape) for array in arrays]
        out = np.empty(arrays[0].shape if arrays else ())
        arrays = [a if a.flags.c_contiguous and a.flags.aligned else a.copy() for a in arrays]
        passed: list[Any] = [*map(_address, arrays)]
        errors: list[BaseException] = []
        for place in clocks:
            passed.insert(place, _callback(given[place], errors))
        batch(out.size, *passed, _address(out))
        if errors:
            raise errors[0]
        return out if out.ndim else float(out)

    function.__name__ = function.__qualname__ = twin.public[0]
    function.__doc__ = "\n".join(blueprint.about(blueprint.functions[0]))
    function.__signature__ = signature  # type: ignore[attr-defined]
    return function


def _address(array: Any) -> int:
    """By timing, the buffer gives it in a third of the time, but only if that can be written."""
    if array.flags.carray and array.size:
        return ctypes.addressof(ctypes.c_char.from_buffer(array))
    return int(array.ctypes.data)


def _callback(transform: Callable[[float, int], float], errors: list[BaseException]) -> Any:
    """An exception cannot pass through C, so it is kept for later."""

    def guarded(x: float, k: int) -> float:
        try:
            return math.nan if errors else float(transform(x, k))
        except BaseException as error:
            errors.append(error)
            return math.nan

    return _Transform(guarded)
