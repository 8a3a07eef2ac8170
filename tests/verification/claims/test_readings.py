"""A printed number is different only if no plausible reading makes it right."""

import random
from fractions import Fraction
from pathlib import Path

import pytest
import yaml
from claims_support import PAIR, write

import derive

CASES = yaml.safe_load(Path(__file__).with_name("readings.yaml").read_text(encoding="utf-8"))


@pytest.mark.filterwarnings("ignore:.*sums up the others")
@pytest.mark.parametrize("case", CASES)
def test_doubtful_claims_and_their_misprints(tmp_path, case):
    claim = {key: value for key, value in case.items() if key not in ("right", "says", "about")}
    rates = {"lambda": {"value": 0.01, "about": case.get("about", "failure rate")}, "mu": 0.5}
    model = yaml.safe_dump(yaml.safe_load(PAIR) | {"parameters": rates}, sort_keys=False)
    try:
        (found,) = derive.verify_claims(write(tmp_path, yaml.safe_dump({"claims": [claim]}), model))
        verdict, reason = found.verdict, found.reason
    except derive.InputError as error:
        verdict, reason = "refused", error.cause
    assert verdict == case["right"], reason
    assert case.get("says", "") in reason


@pytest.mark.parametrize("heading", ["MTSF", "MTTF (days)", "MTSF (years)"])
def test_no_reading_excuses_a_changed_digit(tmp_path, heading):
    draw, claims = random.Random(heading), []
    for _ in range(25):
        rates = [Fraction(n, 1000) for n in draw.sample(range(1, 400), 2)]
        first, second = (f"{float((3 * x + 1) / (2 * x * x)):.2f}" for x in rates)
        at = draw.choice([i for i, digit in enumerate(first) if digit != "."])
        changed = f"{first[:at]}{(int(first[at]) + draw.randint(2, 8)) % 10}{first[at + 1 :]}"
        claims.append(
            {"table": f"lambda, {heading}\n{float(rates[0])}, {changed}\n{float(rates[1])}, {second}"}
        )
    found = derive.verify_claims(
        write(tmp_path, yaml.safe_dump({"values": {"mu": 1}, "claims": claims}), PAIR)
    )
    assert len(found) == 25
    assert [(claim, one.reason) for claim, one in zip(claims, found) if one.verdict != "different"] == []
