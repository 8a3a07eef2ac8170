"""Derivations, macros, pasted formulas and the emit command."""

import os
import re
import subprocess
import sys

import pytest
from document_support import HOSTILE, HOSTILE_TEXT, equations, files_of, model_from, section, typeset
from support import files_in, model_path, needs, run, run_json

import derive
from derive.api.verification import verify
from derive.emit.latex.document.escaping import escape
from derive.emit.latex.document.pdf import compile_pdf
from derive.errors import Refusal
from derive.papers import paper_names

COLD_STANDBY = model_path("cold_standby")
UNUSUAL = {
    "hostile": HOSTILE,
    "one_state": "states: {only: [up]}\ninitial: only\ntransitions: []",
    "no_up_tag": """
parameters: [a, t, s]
states: {left: [], start: [], right: []}
initial: start
transitions: [start -> left: a + t, start -> right: s]
measures: {leftwards: reach(left)}""",
    "periodic_test": """
parameters: [lambda, T]
clocks: {inspection: deterministic(T), G: "weibull(2, 3)"}
states:
  Both the main pump and the standby pump are working as they should be: [up]
  Hidden_failure_of_the_main_pump_waiting_for_the_next_inspection: []
  Repair: []
initial: &fine Both the main pump and the standby pump are working as they should be
transitions:
  - {from: *fine, to: *fine, rate: inspection}
  - {from: *fine, to: &hidden Hidden_failure_of_the_main_pump_waiting_for_the_next_inspection, rate: lambda}
  - {from: *hidden, to: Repair, rate: inspection}
  - {from: Repair, to: *fine, rate: G}
measures: {working: "probability(up, t)"}""",
}


def article(body, preamble=""):
    return (
        rf"\documentclass{{article}}\usepackage{{amsmath}}{preamble}\begin{{document}}{body}\end{{document}}"
    )


@needs("pdflatex")
@pytest.mark.parametrize("name", paper_names())
def test_the_papers_compile_with_no_overfull_line(name, tmp_path):
    document = files_of(name)[0]
    typeset(tmp_path, document)
    for part in ("tikzpicture", "Notation", "Transition probabilities", "Recursive relations", "Reliability"):
        assert part in document


@needs("pdflatex")
@pytest.mark.parametrize("name", UNUSUAL)
def test_unusual_models_compile(name, tmp_path):
    typeset(tmp_path, files_in("latex", model_from(tmp_path, UNUSUAL[name]))["model.tex"])


@needs("pdflatex")
def test_a_large_model_says_what_is_left_out(tmp_path):
    document, macros = files_of("preparation_time", n=50)
    typeset(tmp_path, document)
    for part in ("state diagram is left out", "generator are left out", "recursive relations are left out"):
        assert part in document
    assert "where" in section(document, "Steady-state availability")
    assert max(map(len, (document + macros).splitlines())) <= 400


def test_a_reconstructed_model_says_so_in_both_files():
    assert all("reconstruct" in text[:1500] for text in files_of("sugar_mill"))


@needs("pdflatex")
def test_every_macro_can_be_used(tmp_path):
    hostile = files_in("latex", model_from(tmp_path, HOSTILE, "end_2"))["end_2_macros.tex"]
    macros = files_of("cold_standby")[1] + files_of("triple_priority")[1] + hostile
    names = re.findall(r"\\newcommand\{(\\\w+)\}", macros)
    assert {r"\coldStandbyMTSF", r"\coldStandbyMTSFN", r"\triplePrioritySymbols"} < set(names)
    displays = [name for name in names if name.endswith(("Equations", "Symbols", "Diagram"))]
    body = "".join(rf"x {name} \par " if name in displays else rf"\sbox0{{${name}$}}" for name in names)
    typeset(
        tmp_path,
        article(body, rf"\usepackage{{tikz}}\usetikzlibrary{{arrows.meta, shapes.geometric}}{macros}"),
    )


def test_macros_hold_the_measures():
    bodies = dict(
        re.findall(r"\\newcommand\{\\(\w+)\}\{%\n(.*?)\}\n(?=\\new|\n)", files_of("active_parallel")[1], re.S)
    )
    model = derive.load("active_parallel")
    assert verify(model, "availability", bodies["activeParallelAvailability"]).verdict == "equal"
    ratio = rf"\frac{{{bodies['activeParallelMTSFN']}}}{{{bodies['activeParallelMTSFD']}}}"
    assert verify(model, "MTSF", ratio).verdict == "equal"


def test_measures_with_like_names_get_different_macros(tmp_path):
    names = ["cost", "Cost", "costN", "diagram"]
    measures = ", ".join(f"{name}: {k}/(1 + a)" for k, name in enumerate(names, 1))
    model = model_from(
        tmp_path, f"parameters: [a]\nstates: [A]\ninitial: A\ntransitions: []\nmeasures: {{{measures}}}"
    )
    macros = re.findall(r"\\newcommand\{(\\\w+)\}", files_in("latex", model)["model_macros.tex"])
    assert len(macros) == len(set(macros)) == 4 * len(names) + 1


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("50% of a_b", r"50\% of a\_b"),
        ("\\input{x}", r"\textbackslash{}input\{x\}"),
        ("one\n\ntwo\x00", "one two"),
        ("[x] a--b", "{[}x{]} a-{}-b"),
        ("λ Müller", r"\ensuremath{\lambda} M\"{u}ller"),
        ("Насос", "Nasos"),
    ],
)
def test_escape(text, latex):
    assert escape(text) == latex


@needs("pdflatex")
@pytest.mark.parametrize("fonts", ["", r"\usepackage[T1]{fontenc}\usepackage{lmodern}"])
def test_any_character_compiles(fonts, tmp_path):
    codes = [*range(0x530), *range(0x1E00, 0x2300), *range(0x2300, 0x1FA00, 197)]
    text = escape(" ".join(map(chr, codes)) + HOSTILE_TEXT).replace(" ", "\n")
    body = rf"\raggedright {text} \\ {escape('[x]')} $\text{{{escape(HOSTILE_TEXT[:30])}}}$"
    typeset(tmp_path, article(body, rf"\usepackage{{lmodern}}{fonts}"))


@pytest.mark.parametrize("form", ["auto", "expanded", "paper", "nested"])
@pytest.mark.parametrize(
    ("name", "measure"),
    [
        ("cold_standby", "profit"),
        ("cold_standby", "MTSF"),
        ("two_phase_repair", "fraction(S1 or S2)"),
        ("triple_priority", "availability"),
    ],
)
def test_latex_of_a_result_reads_back_equal(name, measure, form):
    model = derive.load(model_path(name))
    result = model.solve(measure, form)
    assert verify(model, measure, result.latex()).verdict == "equal"
    assert form == "auto" or ("=" in result.latex()) == (form != "expanded")


@needs("pdflatex")
def test_solve_latex_compiles_and_defines_each_part_once(tmp_path):
    text = run(
        "solve", "active_parallel", "--latex", "-m", "fraction(not up and busy)", "-m", "profit"
    ).stdout
    typeset(tmp_path, article(text))
    parts = [left for left, _ in equations(text) if left.startswith("x_")]
    assert parts and sorted(parts) == sorted(set(re.findall(r"x_\{\d+\}", text)))


def test_notebook_latex_is_short_and_needs_no_package():
    small = derive.load("active_parallel").solve("frequency(up -> not up)")._repr_latex_()
    assert small.startswith("$") and "left out" not in small
    assert not re.search(r"displaybreak|align\*|textgreater|\n", small)
    large = derive.load("preparation_time", {"n": 30}).solve(form="expanded")._repr_latex_()
    assert "2 parts are left out" in large and len(large) < 300


def test_emit_writes_each_language(tmp_path):
    files = run_json(
        "emit", "active_parallel", "--to", "latex", "--to", "prism", "-m", "MTSF", "-o", tmp_path
    )["files"]
    assert files == [str(tmp_path / f"active_parallel{end}") for end in (".tex", "_macros.tex", ".sm")]
    assert "Steady-state availability" not in (tmp_path / "active_parallel.tex").read_text()


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        (["--to", "latex", "--to", "prism"], 3, "g"),
        (["--to", "latex", "-m", "availabilty"], 2, "Did you mean"),
        (["--to", "latex", "-m", "MTSF", "-m", "reliability"], 3, "derive eval"),
        ([], 2, "--to"),
    ],
)
def test_a_failed_emit_writes_nothing(options, status, words, tmp_path):
    result = run("emit", COLD_STANDBY, *options, "-o", tmp_path / "out")
    assert (result.exit_code, words in result.stderr) == (status, True)
    assert not (tmp_path / "out").exists()


def test_output_does_not_depend_on_the_hash_seed(tmp_path):
    command = [sys.executable, "-m", "derive", "emit", "triple_priority", "--to", "latex", "-o", tmp_path]
    subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": "7"}, check=True, capture_output=True)
    written = tuple((tmp_path / f"triple_priority{end}.tex").read_text() for end in ("", "_macros"))
    assert written == files_of("triple_priority")


@needs("pdflatex")
def test_pdf(tmp_path):
    assert run("emit", COLD_STANDBY, "--pdf", "-o", tmp_path).exit_code == 0
    assert sorted(path.suffix for path in tmp_path.iterdir()) == [".pdf", ".tex", ".tex"]
    assert (tmp_path / "cold_standby.pdf").read_bytes().startswith(b"%PDF")


@needs("pdflatex")
def test_pdf_has_no_shell_escape_and_names_an_error():
    with pytest.raises(Refusal, match="shell escape is 0"):
        compile_pdf(article(r"\errmessage{shell escape is \the\pdfshellescape}"))


def test_pdf_without_tex_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    result = run("emit", COLD_STANDBY, "--to", "latex", "--pdf", "-o", tmp_path)
    assert (result.exit_code, "pdflatex" in result.stderr, list(tmp_path.iterdir())) == (3, True, [])


@needs("pdflatex")
def test_every_view_of_the_chain_fits_the_page(tmp_path):
    cases = [("active_parallel", view) for view in derive.choices("view")] + [("triple_priority", "kernel")]
    views = [derive.show(derive.load(name), view).latex() for name, view in cases]
    views.append(derive.show(derive.loads(derive.starter()), "generator").latex())
    typeset(tmp_path, article("\n".join(views), r"\allowdisplaybreaks"))
    assert r"Q_{\text{S3, S0}} &= \eta" in views[0] and "array" in views[-1]
    (left, right), *_ = equations(views[2])
    assert left == r"\pi_{\text{S0}}"
    assert verify(derive.load("active_parallel"), "fraction(S0)", f"${right}$").verdict == "equal"
