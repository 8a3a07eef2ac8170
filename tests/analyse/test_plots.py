import csv
import io
import math
import os
import subprocess
import sys
from copy import deepcopy
from itertools import combinations

import numpy as np
import pytest
from analysis_support import UNIT, model_of
from support import run, run_json

import derive
from derive import plot, sweep
from derive.analyse.figures import paper_figures
from derive.analyse.plot import drawn as drawn_from, rendered
from derive.analyse.plot_layout import fitted
from derive.analyse.sweep import Axis
from derive.errors import ModelWarning

MODEL = derive.Model(model_of(UNIT))
PAIR = ["preparation_time", "--set", "mu=1", "--set", "gamma=2"]


def rows_of(*arguments):
    result = run("eval", *arguments)
    assert result.exit_code == 0, result.stderr
    return list(csv.reader(io.StringIO(result.stdout)))


def test_a_sweep_gives_what_eval_gives_at_each_point():
    header, *rows = rows_of("active_parallel", "--sweep", "δ=0.1:0.3:3")
    assert header == ["delta", "availability", "MTSF", "busy_period", "profit"]
    assert [row[0] for row in rows] == ["0.1", "0.2", "0.3"]
    for value, *cells in rows:
        assert [*map(float, cells)] == [
            *run_json("eval", "active_parallel", "--set", f"delta={value}").values()
        ]


def test_grids_logs_lists_constants_and_fractions():
    rows = rows_of(*PAIR, "-m", "n*lambda", "--sweep", "n=2,3", "--sweep", "lambda=1e-2:1:3:log", "--exact")
    assert [row[2] for row in rows[1:]] == [" 1/50", " 1/5", "2", " 3/100", " 3/10", "3"]
    found = run_json("eval", *PAIR, "-m", "MTSF", "--const", "n=1", "--sweep", "lambda=0:1/2:2")
    assert found == {"lambda": [0, 0.5], "MTSF": ["inf", 2]}


def test_an_undefined_cell_stays_empty_and_is_warned_of():
    result = run("eval", *PAIR, "-m", "mean_down_time", "-m", "availability", "--sweep", "lambda=0,1")
    assert result.stdout.splitlines()[1] == "0,,1.0" and "undefined at 1 of 2" in result.stderr


def test_headings_stay_text_in_a_spreadsheet(tmp_path):
    measures = ["-m", "-MTSF", "-m", " +MTSF", "-m", "survival(not up,\n 1)"]
    assert run("eval", *PAIR, *measures, "--sweep", "lambda=1", "-o", tmp_path / "a.csv").exit_code == 0
    header, row = csv.reader((tmp_path / "a.csv").read_text().splitlines())
    assert header == ["lambda", "'-MTSF", "'+MTSF", "survival(not up, 1)"] and float(row[1]) < 0


@pytest.mark.parametrize(
    ("spec", "status", "words"),
    [
        ("lambda=0:1", 2, "not a range"),
        ("lambda=0:1:0.1", 2, "number of points"),
        ("lambda=0:1:5:log", 2, "positive ends"),
        ("lambda=1,,2", 2, "missing"),
        ("lambda=a:1:3", 2, "expected a number"),
        ("lambda=1:-1:3", 2, "(at lambda = -1)"),
        ("lamda=1,2", 2, "Did you mean 'lambda'"),
        ("mu=1,2", 2, "cannot have another value"),
        ("n=1:2:3", 2, "whole numbers"),
        ("lambda=0:1:1e12", 3, "limit"),
    ],
)
def test_a_bad_sweep_leaves_the_old_file(spec, status, words, tmp_path):
    (path := tmp_path / "a.csv").write_text("old")
    result = run("eval", *PAIR, "--sweep", spec, "-o", path)
    assert (result.exit_code, words in result.stderr, path.read_text()) == (status, True, "old"), (
        result.stderr
    )


def test_a_sweep_in_python_has_one_axis_for_each_parameter():
    rates, repairs = np.linspace(0.1, 1, 4), np.array([1, 2, 5])
    found = sweep(MODEL, "availability", {"lambda": rates, "mu": repairs})
    assert found == pytest.approx(repairs / (rates[:, None] + repairs), rel=1e-14, abs=0)


def test_a_family_of_curves_in_time_has_its_values_and_labels():
    figure = plot(MODEL, "reliability", {"t": [2, 0, 1], "lambda": [0.5, 2]}, {"mu": 1})
    (panel,) = figure.axes
    assert (panel.get_xlabel(), panel.get_ylabel()) == ("Time, $t$", "Reliability")
    assert [text.get_text() for text in figure.legends[0].texts] == [r"$\lambda$ = 0.5", r"$\lambda$ = 2"]
    assert panel.lines[1].get_ydata() == pytest.approx([math.exp(-2 * t) for t in range(3)])


def test_points_with_no_value_are_left_out_with_a_warning():
    with pytest.warns(ModelWarning, match="MTSF is infinite or undefined at 1 of 3"):
        plot(MODEL, "MTSF", {"lambda": [0, 1, 2]}, {"mu": 1})


@pytest.mark.parametrize(
    "about", [r"$\bad{$ 5% _ \input{x}", r"a \$ b $ c", "ends in \\", "</text> 故障 \\x01"]
)
def test_a_description_stays_text(about):
    text = UNIT.replace("failure rate", f"{{about: '{about}', latex: '\\check{{\\ell}}_\\text{{a}}'}}")
    figure = plot(derive.Model(model_of(text)), "MTSF", {"lambda": [1, 2]}, {"mu": 1})
    assert rendered(figure, "png", 30).startswith(b"\x89PNG")
    assert figure.axes[0].xaxis.label.get_window_extent().width > len(about)


@pytest.mark.parametrize(("kind", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_each_format_gives_the_same_bytes_again(kind, start, tmp_path):
    for name in "ab":
        run("plot", *PAIR, "-m", "MTSF", "--sweep", "lambda=0.1:1:3", "-o", tmp_path / f"{name}.{kind}")
    first, second = (path.read_bytes() for path in tmp_path.iterdir())
    assert first.startswith(start) and first == second


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["-m", "MTSF"], "nothing runs along x"),
        (["--sweep", "eta=1:2:3", "-o", "a.gif"], ".png, .svg or .pdf"),
        (["--sweep", "eta=1"], "at least two values"),
        (["--sweep", "eta=1,2", "--sweep", "delta=0:1:50"], "50 curves"),
        (["-o", "a.png"], "Name a folder"),
    ],
)
def test_bad_plots(options, words):
    result = run("plot", "active_parallel", *options)
    assert (result.exit_code, words in result.stderr) == (2, True), result.stderr


def test_a_paper_has_the_figures_whose_values_it_states(tmp_path):
    result = run("plot", "two_phase_repair", "-o", tmp_path, "--format", "svg")
    assert [path.name for path in tmp_path.iterdir()] == ["figure_02.svg"]
    assert "no value for C1, C2, C3" in result.stderr
    assert list(paper_figures("preparation_time").files) == ["figure_02.png", "figure_03.png"]


def test_each_figure_of_a_paper_is_drawn_at_its_own_values(monkeypatch):
    drawn = []
    monkeypatch.setattr(
        "derive.analyse.figures.rendered", lambda figure, *_: drawn.append(deepcopy(figure).axes[0])
    )
    assert len(paper_figures("active_parallel").files) == 15
    assert np.interp(0.5, *drawn[6].lines[0].get_data()) == pytest.approx(0.7802536221456)  # figure 9
    assert drawn[3].lines[0].get_ydata().max() < 0.05  # figure 6 has alpha2 = 0.01


def test_a_figure_says_which_values_are_assumed(monkeypatch):
    drawn = []
    monkeypatch.setattr("derive.analyse.figures.rendered", lambda figure, *_: drawn.append(deepcopy(figure)))
    assert not paper_figures("triple_priority").lacking
    assert not paper_figures("sugar_mill", values={"λ2": "0.05"}).lacking
    assumed = [" ".join(figure.get_suptitle().split()).partition("paper's: ")[2] for figure in drawn]
    assert assumed[1] == "λ=0.1, λ1=0.2, λ2=0.3, α1=2, α2=2.5"
    assert assumed[3].endswith("K0=1000, K1=100, K2=20")
    assert assumed[4:] == ["λ1=0.3, α=2, λ=2, μ=0.25", "λ=2, μ=0.25"]
    at_the_reference = [np.interp(1.5, *figure.axes[0].lines[0].get_data()) for figure in drawn[:4]]
    assert at_the_reference == pytest.approx([203.0770065, 318.0701754, 964.7383138, 977.3619977])


@pytest.mark.parametrize("backend", ["module://no_such_notebook.backend_inline", "inline"])
def test_a_back_end_that_is_not_installed_does_no_harm(tmp_path, backend):
    picture = tmp_path / "plot.png"
    arguments = ["plot", "preparation_time", "-m", "MTSF", "--sweep", "mu=1:2:3", "-o", str(picture)]
    arguments += ["--set", "lambda=1", "--set", "gamma=2"]
    subprocess.run(
        [sys.executable, "-m", "derive", *arguments], env=os.environ | {"MPLBACKEND": backend}, check=True
    )
    assert picture.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("over", "log_y", "title"),
    [
        ({"lambda": "1e-8:1e-7:20", "mu": [1, 2]}, False, ""),
        ({"lambda": "1e-3:10:20:log", "mu": [1]}, True, "a title of more than one line " * 3),
        ({"lambda": "2:3:20:log", "mu": [1]}, True, "short"),
    ],
)
def test_a_fitted_figure_holds_its_texts_apart_and_wastes_no_room(over, log_y, title):
    figure = fitted(plot(MODEL, "MTSF", over, title=title, log_y=log_y), 100)
    rendered(figure, "png", 100)
    (panel,) = figure.axes
    boxes = [part.get_tightbbox() for part in (panel, *figure.texts, *figure.legends)]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    whole = type(figure.bbox).union(boxes)
    margins = [*whole.min, *(figure.bbox.max - whole.max)]
    assert all(0 <= margin < 15 for margin in margins), margins


def test_a_short_curve_is_computed_at_once_and_has_the_values_of_its_points(monkeypatch):
    expected = sweep(MODEL, "availability", {"lambda": "0.1:1:20"}, {"mu": 1})
    monkeypatch.setattr("derive.analyse.sweep._each", None)
    (line,) = plot(MODEL, "availability", {"lambda": "0.1:1:20"}, {"mu": 1}).axes[0].lines
    assert line.get_ydata() == pytest.approx(expected, rel=1e-14)


def test_a_figure_that_is_drawn_over_keeps_nothing_of_the_last():
    def figure(axes, rows, log_y, spare):
        return fitted(drawn_from(MODEL._model, ["MTSF"], axes, rows, "title", log_y, spare=spare), 50)

    wide = [Axis("lambda", (1, 1000), True), Axis("mu", (1, 2))], [[1e9], [1e12], [1], [2]], True
    plain = [Axis("mu", (3, 4))], [[-1], [1]], False
    for first, second in ((wide, plain), (plain, wide)):
        rendered(used := figure(*first, None), "png", 50)
        assert rendered(figure(*second, used), "png", 50) == rendered(figure(*second, None), "png", 50)
