"""Small claims files for the tests."""

import json
import textwrap

from support import run

PAIR = """
title: Two units
parameters: [lambda, mu]
states: {S0: [up], S1: [up], S2: []}
initial: S0
transitions:
  - S0 -> S1: 2 lambda
  - S1 -> S0: mu
  - S1 -> S2: lambda
  - S2 -> S1: mu
"""
STANDBY = """
parameters: [lambda]
clocks: {g: general}
states: {S0: [up], S1: [up], S2: []}
initial: S0
transitions:
  - {from: S0, to: S1, rate: lambda, event: visit}
  - S1 -> S0: g
  - S1 -> S2: lambda
  - S2 -> S1: g
"""


def availability(failure, repair):
    """Of PAIR, by its balance equations."""
    x = failure / repair
    return (1 + 2 * x) / (1 + 2 * x + 2 * x * x)


def write(folder, body, model=PAIR):
    (folder / "model.yaml").write_text(model, encoding="utf-8")
    path = folder / "claims.yaml"
    path.write_text("format: 1\nmodel: model.yaml\n" + textwrap.dedent(body), encoding="utf-8")
    return path


def verdicts(*arguments):
    result = run("verify", *arguments, "--json")
    assert result.exit_code != 2, result.stderr
    return json.loads(result.stdout)


def one(folder, model=PAIR, **claim):
    """The verdict on a file of one claim."""
    (found,) = verdicts(write(folder, "claims:\n  - " + json.dumps(claim), model))
    return found


def table(folder, text, model=PAIR, **claim):
    (folder / "table.csv").write_text(text, encoding="utf-8")
    return one(folder, model, table="table.csv", **claim)


def finding(verdict, kind):
    return next(found for found in verdict["findings"] if found["kind"] == kind)


def messages(verdict):
    return " ".join(found["message"] for found in verdict["findings"])
