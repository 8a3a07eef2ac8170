"""Helpers that several test files use."""

import json
import os
import shutil
from pathlib import Path

import pytest
import yaml
from click.testing import CliRunner

from derive.cli.main import cli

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
