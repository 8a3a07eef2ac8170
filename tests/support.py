"""Helpers that several test files use."""

import json
import os
import re
import shutil
import warnings
from pathlib import Path

import pytest
import yaml
from click.testing import CliRunner

import derive
from derive.cli.main import cli
from derive.emit.languages import emitted_files
from derive.emit.request import Request

TESTS = Path(__file__).parent
ROOT = TESTS.parent
REFERENCE_CASES = yaml.safe_load((TESTS / "reference_values.yaml").read_text())


def model_path(name):
    """A test model's file, or else the name of a bundled paper."""
    path = TESTS / "models" / f"{name}.yaml"
    return str(path) if path.exists() else name


def run(*arguments):
    """The command line, in this process. The result has exit_code, stdout and stderr."""
    return CliRunner().invoke(cli, [str(argument) for argument in arguments], catch_exceptions=False)


def run_json(*arguments):
    result = run(*arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def options_of(case):
    """The command-line options for a reference case."""
    flags = ("const", "clock", "set")
    return [
        part
        for flag in flags
        for key, value in case.get(flag, {}).items()
        for part in (f"--{flag}", f"{key}={value}")
    ]


def needs(program):
    """Skips a test when a program is missing, but never in CI."""
    missing = shutil.which(program) is None and os.environ.get("CI") != "true"
    return pytest.mark.skipif(missing, reason=f"{program} is not installed")


def loaded(source, name=None, **options):
    """A model from a path, or from the text of a file called `name`, and its warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        model = derive.loads(source, name=name, **options) if name else derive.load(source, **options)
    return model, "\n".join(str(one.message) for one in caught)


def has_generator(model, rows):
    """`rows` holds numbers and formulas, with lam for lambda."""
    import sympy

    found = model.generator()
    found = found.subs({one: sympy.Symbol(re.sub("^lambda", "lam", one.name)) for one in found.free_symbols})
    due = sympy.Matrix([[sympy.sympify(str(entry), rational=True) for entry in row] for row in rows])
    return found.shape == due.shape and (found - due).expand().is_zero_matrix


def files_in(language, model, measures=None):
    return next(emitted_files(Request(model, measures), [language]))
