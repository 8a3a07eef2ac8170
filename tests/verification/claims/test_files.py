"""The verify command: files as people save them, bad input, exit statuses and reports."""

import json
import re
import subprocess

import jsonschema
import pytest
import yaml
from claims_support import PAIR, verdicts, write
from support import ROOT, needs, run

import derive
from derive.api.verification import verify, verify_claims
from derive.verification.claims.file import CLAIM_KEYS, FILE_KEYS, SECTION_KEYS

MTSF = r"\frac{3\lambda + \mu}{2\lambda^2}"
RIGHT = f"claims:\n  - measure: MTSF\n    formula: {MTSF}\n"
WRONG = "claims:\n  - {measure: MTSF, formula: 1/lambda}\n"
OPEN = "claims:\n  - {measure: MTSF, number: 2.0, values: {mu: 1}}\n"
NASTY = '100% _ \\input{x} */ """ $a$ & #1 <b>x</b> [l](u) `c` |\n= \x1b[31m ' + "W" * 200


def outcomes(*arguments):
    return [one["verdict"] for one in verdicts(*arguments)]


@pytest.mark.parametrize(("body", "status"), [(RIGHT, 0), (WRONG, 1), (OPEN, 3), (OPEN + WRONG[8:], 1)])
def test_exit_status(tmp_path, body, status):
    assert run("verify", write(tmp_path, body)).exit_code == status


def test_options_and_several_files(tmp_path):
    path = write(tmp_path, OPEN)
    assert outcomes(path, path, "--set", "λ=1") == ["equal", "equal"]
    assert outcomes(path, "--set", "lambda=1", "--set", "mu=2") == ["different"]
    assert "--set: the model has no parameter 'nu'" in run("verify", path, "--set", "nu=1").stderr


def test_the_innermost_setting_wins(tmp_path):
    body = """
    values: {lambda: 1, mu: 1}
    measure: MTSF
    claims:
      - {number: 2.0}
      - section: Faster repair
        values: {μ: 3}
        claims: [{number: 3.0}, {number: 4.0, values: {mu: 5}}]
    """
    assert outcomes(write(tmp_path, body)) == ["equal"] * 3


def test_one_formula(tmp_path):
    model = write(tmp_path, RIGHT).with_name("model.yaml")
    assert outcomes(model, "-m", "MTSF", "--formula", MTSF) == ["equal"]
    assert outcomes(model, "-m", "MTSF", "--formula", "2/lambda", "--set", "mu=lambda") == ["equal"]
    assert outcomes(model, "-m", "sojourn(2)", "--formula", "K_2", "--sojourn", "K") == ["equal"]
    result = run("verify", model, "-m", "MTSF", "--formula", MTSF.replace("+", "-"))
    assert result.exit_code == 1
    assert outcomes(model, "-m", "MTSF", "--formula", result.stdout.split("In LaTeX: ")[1]) == ["equal"]
    assert verify(derive.load(model), "MTSF", "N/(2 lambda^2)", parts={"N": "3λ + μ"}).verdict == "equal"
    assert [one.verdict for one in verify_claims(model.with_name("claims.yaml"))] == ["equal"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1253"])
@pytest.mark.filterwarnings("ignore:.*code page")
def test_encodings_and_line_ends(tmp_path, encoding):
    def save(name, text):
        (tmp_path / name).write_bytes(text.replace("\n", "\r\n").encode(encoding))
        return tmp_path / name

    model = save("model.yaml", PAIR)
    save("t.csv", "Table 1\n\nλ;μ;Availability\n\n0,1;1;0,9836\n0,5;1,0;0,8000\n")
    body = "Model: model.yaml\nCLAIMS:\n  - Measure: “MTSF”\n    Formula: (3λ\xa0+ μ)/(2λ^2)\n"
    body += "  - Table: .\\t.csv\n"
    assert outcomes(save("claims.yaml", body)) == ["equal", "equal"]
    formula = save("f.tex", "\n(3λ +\n μ)\xa0/ (3λ^2 – λ^2)\n\n")
    assert outcomes(model, "-m", "MTSF", "--formula-file", formula) == ["equal"]


@pytest.mark.parametrize(
    ("body", "line", "words"),
    [
        ("claim: []", 3, "Did you mean 'claims'"),
        ("claims: []", 3, "no claims"),
        ("claims: [x]", 3, "must be a mapping"),
        ("claims:\n  - {id: a}", 4, "states nothing"),
        ("claims:\n  - {formula: 1, verdict: equal}", 4, "unknown key 'verdict'"),
        ("claims:\n  - {formula: 1}", 4, "has no 'measure'"),
        ("claims:\n  - {formula: 1, number: 1}", 4, "cannot have both"),
        ("claims:\n  - {equation: 1 = 1, limit: low}", 4, "does not go with"),
        ("claims:\n  - {id: a, unreadable: x}\n  - {id: a, unreadable: y}", 5, "used twice"),
        ("claims:\n  - {section: a, claims: [{section: b, claims: []}]}", 4, "another section"),
        ("claims:\n  - equation: p01", 4, "needs an equals sign"),
        ("claims:\n  - equation: p01 =", 4, "empty"),
        ("claims:\n  - equation: p01 = nu", 4, "unknown symbol 'nu'"),
        ("claims:\n  - balance: P0 P1 = 1", 4, "not linear"),
        ("claims:\n  - {measure: MTSF, recursion: A0 = q01 A7}", 4, "A7"),
        ("claims:\n  - {measure: 2 MTSF, recursion: A0 = q01 A1}", 4, "no recursive relations"),
        ("claims:\n  - generator: [[1]]", 4, "each of the 3 states"),
        ("claims:\n  - {measure: MTSF, number: '1,234'}", 4, "may be 1234 or 1.234"),
        ("claims:\n  - {measure: MTSF, number: 1, level: 95}", 4, "between 0 and 1"),
        ("claims:\n  - {measure: MTSF, number: 1, samples: 1.5}", 4, "whole number"),
        ("claims:\n  - {measure: MTSF, number: 1, samples: 1e999}", 4, "whole number"),
        ("claims:\n  - table: none.csv", 4, "no such table"),
        ("claims:\n  - table: |\n      lambda,mu,MTSF\n      1,1,2\n      1,1,x", 7, "not 'x'"),
        ("claims:\n  - table: |\n      lambda,mu,MTSF\n      1,1,2\n      -1,1,2", 7, "lambda"),
        ("claims:\n  - table: |\n      lambda,mu,MTFS\n      1,1,2", 5, "Did you mean 'MTSF'"),
        ("claims:\n  - transitions: |\n      from,to,rate\n      S0,S9,mu", 6, "unknown state 'S9'"),
        ("values:\n  lamda: 1\n" + RIGHT, 4, "Did you mean 'lambda'"),
        ("values:\n  mu: 1\n  μ: 2\n" + RIGHT, 5, "given twice"),
        ("constants: {n: 2}\n" + RIGHT, 3, "'n'"),
        ("clocks: {g: erlang(2, mu)}\n" + RIGHT, 3, "'g'"),
        ("initial: S9\n" + RIGHT, 3, "S9"),
        ("notation: {letter: P}\n" + RIGHT, 3, "unknown key"),
        ("symbols: {r: lambda/mu}\nvalues: {r: 2}\n" + RIGHT, 4, "does not settle"),
    ],
)
def test_bad_input_names_its_line(tmp_path, body, line, words):
    result = run("verify", write(tmp_path, body), "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert f"claims.yaml:{line}: " in result.stderr
    assert words in result.stderr


def test_bad_commands(tmp_path):
    path = write(tmp_path, RIGHT)
    model, later = path.with_name("model.yaml"), path.with_name("later.yaml")
    later.write_text("format: 2\nnew_key: 1\n")
    for arguments, words in [
        ([model], "not a claims file"),
        ([later], "later release"),
        (["active_paralel"], "Did you mean 'active_parallel'"),
        ([model, "--formula", "1"], "-m MEASURE"),
        ([path, "--format", "pdf"], "-o FILE"),
        ([path, "-o", path, "--format", "text"], "its own input"),
        ([path, "-o", model, "--format", "text"], "its own input"),
    ]:
        result = run("verify", *arguments)
        assert (result.exit_code, words in result.stderr) == (2, True), result.stderr


def nasty_claims(folder):
    name = NASTY.replace("\n", " ").replace("\x1b", "")
    model = yaml.safe_load(PAIR) | {"title": NASTY}
    model["states"][name] = []
    model["transitions"] += [
        {"from": "S2", "to": name, "rate": "mu"},
        {"from": name, "to": "S0", "rate": "mu"},
    ]
    sheet = 'lambda,mu,"' + name.replace('"', '""') + '"\n1,1,7\n'
    inner = [
        {"id": NASTY, "note": NASTY, "transitions": "from,to,rate\nS0,S1,mu"},
        {"unreadable": NASTY},
        {"table": sheet, "columns": {name: "MTSF"}},
        {"balance": "P0 = P3"},
    ]
    body = {"citation": NASTY, "note": NASTY, "claims": [{"section": NASTY, "note": NASTY, "claims": inner}]}
    return write(folder, yaml.safe_dump(body, width=999), yaml.safe_dump(model, sort_keys=False, width=999))


def test_text_stays_text_in_markdown_and_the_terminal(tmp_path):
    path = nasty_claims(tmp_path)
    assert "\x1b" not in run("verify", path).stdout
    prose = re.sub(r"(?s)```.*?```\n", "", run("verify", path, "--format", "markdown").stdout)
    assert "100%" in prose
    assert not re.search(r"<b>|\[l\]|`c|\$a|^=", re.sub(r"\\.", "", prose), re.MULTILINE)


@needs("pdflatex")
def test_text_stays_text_in_latex(tmp_path):
    assert run("verify", nasty_claims(tmp_path), "-o", tmp_path / "report.tex").exit_code == 1
    assert "\\input" not in (tmp_path / "report.tex").read_text()
    subprocess.run(["pdflatex", "-interaction=batchmode", "report.tex"], cwd=tmp_path, check=True)
    assert "Overfull" not in (tmp_path / "report.log").read_text(encoding="latin-1")


def test_the_schema_has_the_readers_keys():
    schema = json.loads((ROOT / "derive" / "schema" / "claims.schema.json").read_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    parts = schema, schema["$defs"]["group"], schema["$defs"]["claim"]
    assert [set(part["properties"]) for part in parts] == [*map(set, (FILE_KEYS, SECTION_KEYS, CLAIM_KEYS))]


def test_the_example_in_the_manual(tmp_path):
    page = (ROOT / "docs" / "claims.md").read_text(encoding="utf-8")
    for name, text in re.findall(r"`(\w+\.yaml)`:\n\n```yaml\n(.*?)```", page, re.DOTALL):
        (tmp_path / name).write_text(text, encoding="utf-8")
    shown = re.search(r"\$ derive verify claims.yaml\n(.*?)```", page, re.DOTALL)[1]
    assert run("verify", tmp_path / "claims.yaml").stdout == shown


def test_the_claims_in_the_manual_are_right(tmp_path):
    page = (ROOT / "docs" / "claims.md").read_text(encoding="utf-8")
    listed = "".join(re.findall(r"```yaml\n(- .*?)```", page, re.DOTALL))
    assert outcomes(write(tmp_path, "claims:\n" + listed)) == ["equal"] * 9
