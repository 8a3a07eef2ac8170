"""Helpers for the tests of derivations and diagrams."""

import re
import subprocess
from functools import cache
from pathlib import Path

from support import files_in, model_path

from derive.readers.loading import load_model

HOSTILE_TEXT = '100% \\input{x} $5 & #1 _a_ ^b ~c <d> */ """ ]]> λ₁ é Насос 泵\n= [second] line \x07'
HOSTILE = r"""
title: "100% \\input{x} $5 & #1 _a_ ^b ~c <d> */ \"\"\" ]]> λ₁ Насос 泵\n\\end{document} second line"
source: "https://example.org/a_very/long/address?x=1&y=2#abcdefghijklmnopqrstuvwxyzabcdefghijklmnopqrstuvwxyz"
parameters:
  lambda: {about: "[1] 50% of \\end{document}", value: 0.001}
  c: {about: "* coverage", range: probability, value: 0.99}
  repair_rate_of_the_main_pump: {value: 2e-9}
  nu: {latex: '\bar{\nu}_{A}', value: 1/3}
states:
  all working: [up]
  '50% \N "load"': [up, busy]
  <b>&amp; $x$: [busy]
  '[failed]_état\': []
initial: {all working: c, '50% \N "load"': 1 - c}
transitions:
  - {from: all working, to: '50% \N "load"', rate: 2*c*lambda}
  - {from: all working, to: <b>&amp; $x$, rate: 2*(1 - c)*lambda}
  - {from: '50% \N "load"', to: all working, rate: repair_rate_of_the_main_pump}
  - {from: '50% \N "load"', to: '[failed]_état\', rate: 0.0023}
  - {from: <b>&amp; $x$, to: all working, rate: nu/(1 + c)}
  - {from: '[failed]_état\', to: all working, rate: nu}
  - {from: '[failed]_état\', to: '[failed]_état\', rate: nu^2}
measures:
  cost_1: 5*fraction(busy) + frequency(up -> not up)
"""


def model_from(folder, text, name="model"):
    (path := Path(folder, f"{name}.yaml")).write_text(text, encoding="utf-8")
    return load_model(path)


@cache
def files_of(name, **constants):
    """The derivation and the macros of a test model or a paper."""
    return tuple(files_in("latex", load_model(model_path(name), constants)).values())


def typeset(folder, source):
    """Compiles a document, which must give no error, no overfull box and no missing character."""
    Path(folder, "test.tex").write_text(source, encoding="ascii")
    command = [
        "pdflatex",
        "-no-shell-escape",
        "-draftmode",
        "-halt-on-error",
        "-interaction=batchmode",
        "test",
    ]
    done = subprocess.run(command, cwd=folder, capture_output=True, timeout=300)
    log = Path(folder, "test.log").read_text(encoding="latin-1")
    faults = re.findall(r"^(?:!|Overfull|Missing character|.*Float too large).*", log, re.MULTILINE)
    assert not faults, faults
    assert done.returncode == 0


def section(document, title):
    """From a heading to the next."""
    return re.search(rf"section\{{{title}\}}(.*?)(?=\\(sub)?section|\\end\{{document)", document, re.DOTALL)[
        1
    ]


def equations(text):
    """The two sides of each equation in the align blocks, as printed."""
    found = []
    for body in re.findall(
        r"\\begin\{align\*?\}(.*?)\\end\{align\*?\}", text.replace(r" \notag", ""), re.DOTALL
    ):
        whole = re.sub(r"(\\displaybreak\[0\] )?\\\\\s*&(\\quad|(?==))", " ", body)
        for piece in re.split(r"(?:\\displaybreak\[0\] )?\\\\|\\qquad", whole):
            left, right = " ".join(piece.replace("&", "").split()).split(" = ", 1)
            found.append((left, right))
    return found
