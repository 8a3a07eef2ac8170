"""Matrices in CSV, and in the text of MATLAB, NumPy and their like."""

import numpy as np
import pytest
from support import TESTS, has_generator, loaded, run

import derive

PAIR = [["-2*a", "2*a", 0], ["b", "-a-b", "a"], [0, "b", "-b"]]
NUMBERS = [[-0.002, 0.002, 0], [0.5, -0.501, 0.001], [0, 0.5, -0.5]]
ROWS = "-2*a,2*a,0\nb,-a-b,a\n0,b,-b\n"
NAMED = ",ok,one,none\nok,-2*a,2*a,0\none,b,-a-b,a\nnone,0,b,-b\n"


def test_a_bare_matrix_on_the_command_line():
    file = TESTS / "models/files/matrix.csv"
    assert (
        "0.75" in run("eval", file, "--up", "S0", "--set", "a=1", "--set", "b=3", "-m", "availability").stdout
    )


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("q.csv", ROWS),
        ("q.txt", ROWS.replace(",", "  ")),
        ("q.txt", ROWS.replace(",", "\t")),
        ("q.csv", "The generator;;\n\n;-2a;2a;\n;b;-(a + b);a\n;;b;−b"),
        ("q.csv", "-2*a,b,0\n2*a,-a-b,b\n0,a,-b"),
        ("q.csv", "from\\to,S0,S1,S2\nS0,-,2*a,0\nS1,b,-,a\nS2,0,b,-"),
        ("q.csv", "to/from,S0,S1,S2\nS0,,b,0\nS1,2*a,,b\nS2,0,a,"),
        ("q.csv", "# convention: row\n0,2*a,0\nb,0,a\n0,b,0"),
        ("q.csv", ",S0,S1,S2,Sum\nS0,-2*a,2*a,0,0\nS1,b,-a-b,a,0\nS2,0,b,-b,0\nTotal,b-2*a,a,a-b,0"),
        ("q.md", "| | S0 | S1 | S2 |\n|---|---|---|---|\n| **S0** | $-2a$ | $2a$ | 0 |\n"
         "| S1 | b | -a-b | a |\n| S2 | 0 | b | -b |"),
        ("q.m", "syms a b\nQ = [-2*a 2*a 0; b -(a + b) a; 0 b -b];  % rates"),
        ("q.txt", "Q = [ -2*a, 2*a, 0 % failure rate\n b, - a - b, ...\n a\n 0, b, -b ]"),
        ("q.m", "c = a + b;\nQ = [-2*a b 0; 2*a -c b; 0 a -b]';"),
        ("q.m", "Q = [0 2*a 0; b 0 a; 0 b 0];\nQ = Q - diag(sum(Q, 2));"),
        ("q.m", "Q = [0 b 0; 2*a 0 b; 0 a 0];\nQ = Q - diag(sum(Q));"),
        ("q.m", "Q = 2*[-a a 0; b/2 -(a+b)/2 a/2; 0 b/2 -b/2]\nT = [-2*a 2*a; b -a-b]"),
        ("q.txt", "Q =\n \n[-2*a,     2*a,  0]\n[   b, - a - b,  a]\n[   0,       b, -b]\n"),
        ("q.txt", "[-2*a 2*a 0; b -a-b a; 0 b -b]"),
        ("q.txt", r"\[Mu] = b; Q = {{-2 a, 2 a, 0}, {\[Mu], -a - \[Mu], a}, {0, b, -b}};"),
        ("q.txt", "{{-2 a, 2 a, 0}, {b, -a - b, a}, {0, b, -b}}"),
        ("q.txt", "```python\nMatrix([\n[-2*a, 2*a, 0],\n[b, -a - b, a],\n[0, b, -b]])\n```"),
        ("q.py", "import numpy as np\nQ = np.array([[0, 2*a, 0],  # up\n [b, 0, a], [0, b, 0]], "
         "dtype=float)\nnp.fill_diagonal(Q, -Q.sum(axis=1))"),
    ],
)  # fmt: skip
def test_symbolic_matrices(name, text):
    model, _ = loaded(text, name)
    assert list(model.states) == ["S0", "S1", "S2"]
    assert has_generator(model, PAIR)


@pytest.mark.parametrize(
    "text",
    [
        NAMED,
        "State" + NAMED,
        NAMED[1:],
        NAMED.replace(",ok,one,none", ",OK,ONE,NONE\n,1/h,1/h,1/h"),
        "\n".join(line.replace(",", ",,", 1) for line in NAMED.split("\n")),
        "ok,one,none\n" + ROWS,
        NAMED.partition("\n")[2],
        ",,To,\nFrom" + NAMED,
        ",none,ok,one\nok,0,-2*a,2*a\none,a,b,-a-b\nnone,-b,0,b",
        "states = {'ok', 'one', 'none'};\nQ = [-2*a 2*a 0; b -a-b a; 0 b -b];",
    ],
)
def test_labels(text):
    model, _ = loaded(text, "q.txt")
    assert list(model.states) == ["ok", "one", "none"]
    assert has_generator(model, PAIR)


@pytest.mark.parametrize(
    "text",
    [
        str(np.array(NUMBERS)),
        repr(np.array(NUMBERS)),
        str(NUMBERS),
        "# saved\n" + "\n".join(" ".join(f"{x:.15e}" for x in row) for row in NUMBERS),
        "-0,002;0,002;0\n0,5;-0,501;0,001\n0;0,5;-0,5",
        ">> Q\n\nQ =\n\n   1.0e-03 *\n\n   -2.0000 2.0000 0\n  500.0000 -501.0000 1.0000\n 0 500 -500\n\n",
        "Q = [-2 2 0; 500 -501 1; 0 500 -500] / 1000;",
    ],
)
def test_numeric_matrices(text):
    assert has_generator(loaded(text, "q.txt")[0], NUMBERS)


def test_numbers_in_a_script_are_defaults():
    text = "lam = 1; mu = 3, unused = 2;\np0 = [0 1];\nQ = [-lam lam; mu -mu];\nplot(expm(Q))"
    model, warned = loaded(text, "q.m", up="S0")
    assert str(model.solve("availability").expr) == "mu/(lam + mu)"
    assert model.evaluate("point_availability", {"t": 0}) == 0
    assert model.evaluate("availability") == pytest.approx(0.75)
    assert "not read: 4" in warned


@pytest.mark.parametrize("text", ["1-p,p\nq,1-q", "1-p,q\np,1-q", "P = [1-p p; q 1-q]"])
def test_step_probabilities_count_steps(text):
    model, warned = loaded(text, "p.txt", up="S0")
    assert "discrete time" in warned
    assert model.evaluate("reliability", {"p": 0.1, "q": 0.5, "t": 3}) == pytest.approx(0.9**3)


def test_what_the_sums_decide_is_said():
    assert "read by columns" in loaded("-a,b\na,-b", "q.csv")[1]
    assert "up to rounding" in loaded("0.3333,0.3333,0.3333\n0.5,0.5,0\n0,1,0", "p.csv")[1]
    assert loaded(ROWS, "q.csv", initial="S0")[1] == ""


@pytest.mark.parametrize("small", [1e-3, 1e-7, 1e-11])
def test_steps_less_the_identity_are_a_generator(small):
    q = np.array([[1 - 3 * small, small, 2 * small], [0.3, 0.6, 0.1], [0.7, 0, 0.3]]) - np.eye(3)
    text = "\n".join(",".join(map(repr, row)) for row in q.tolist())
    for model in (derive.Model.from_generator(q, up=[0]), loaded(text, "q.csv", up="S0")[0]):
        assert model.evaluate("MTSF") == pytest.approx(1 / (3 * small))


def test_a_script_may_take_the_identity_off():
    model, warned = loaded("P = [0.9 0.1; 0.5 0.5];\nQ = P - eye(2);", "q.m", up="S0", initial="S0")
    assert model.evaluate("reliability", {"t": 10}) == pytest.approx(np.exp(-1))
    assert not warned


def test_tiny_rates_get_no_allowance():
    with pytest.raises(derive.InputError, match="not a generator"):
        derive.Model.from_generator([[-1e-16, 3e-16], [2e-16, -5e-16]])


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("q.csv", ROWS.replace("-a-b", "-b"), "q.csv:2: .* the row of S1 sums to a, not 0"),
        ("q.csv", "0.5,0.4\n0.2,0.8", "q.csv:1: .* sums to 0.9, not 1"),
        ("q.csv", "-a,a,0\n0,-a,a\na,0,-a", "both the rows and the columns"),
        ("q.csv", "0,1,0\n0,0,1\n1,0,0", "both the rows and the columns sum to 1"),
        ("q.csv", "0,2*a,0\nb,0,a\n0,b,0", "no diagonal"),
        ("q.csv", "to\\from" + NAMED, "the column of"),
        ("q.csv", NAMED.replace("\nnone", "\nnine"), "different states: nine, none"),
        ("q.csv", ROWS + "0,0,0\n0,0,0", "not square"),
        ("q.csv", "a,-a\n-b,b", "q.csv:1: negative rate"),
        ("q.csv", "-a(t),a(t)\nb,-b", "depends on time"),
        ("q.m", "Q = [-a a 0\n b -a - b\n 0 b -b]", "q.m:2: the matrix has 3 rows, but this one has 2"),
        ("q.m", "Q = [-a a; b -b];\nQ(1, 2) = 3;", "q.m:2: this statement changes Q"),
        ("q.m", "Q = [-a a; b -b];\nQ = Q/24;", "changes Q"),
        ("q.py", "a = 1\na *= 2\nQ = [[-a, a], [1, -1]]", "q.py:2: this statement changes a"),
        ("q.m", "a = 1;\na = 2;\nQ = [-a a; b -b];", "defined both as 1 and as 2"),
        ("q.m", "a = 2*a;\nQ = [-a a; b -b];", "defined by itself"),
        ("q.m", "Q = [-a a; b -b];\nR = [-b b; a -a];", "different chains"),
        ("q.m", "\nQ = [-a a; b -b", "q.m:2: '\\[' is never closed"),
        ("q.m", "Q = zeros(3);", "holds no matrix"),
        ("q.m", "Q = expm([-a a; b -b]);", "holds no matrix"),
        ("q.m", "Q = 1 - [-a a; b -b];", "holds no matrix"),
        ("q.txt", str(np.eye(50) - 1), "entries are left out"),
        ("q.mat", "", "writematrix"),
    ],
)
def test_a_doubtful_matrix_is_refused(name, text, cause):
    with pytest.raises(derive.InputError, match=cause):
        loaded(text, name)


def test_limits():
    with pytest.raises(derive.LimitExceeded, match="nesting"):
        loaded("Q = " + "[" * 1000, "q.m")
    with pytest.raises(derive.Refusal, match="nesting"):
        loaded("".join(f"a{i} = a{i + 1} + b;" for i in range(1000)) + "Q = [-a0 a0; b -b]", "q.m")
    with derive.limits(states=2), pytest.raises(derive.LimitExceeded, match="states"):
        loaded(ROWS, "q.csv")
