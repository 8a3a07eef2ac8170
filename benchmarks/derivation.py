"""Availability and MTSF in lowest terms, against Storm's parametric engine and SymPy's DomainMatrix."""

import os
import statistics
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from benchmarks.cases import Case, sample_point
from benchmarks.isolated import Measured, measure
from benchmarks.solvers import STORM_SETTINGS, with_derive, with_storm, with_sympy
from derive.api.model import Model

YARDSTICK = Case("preparation_time", 10)  # T is Storm's best time for its availability

# Within a family, from small to large.
CASES = [
    YARDSTICK,
    Case("preparation_time", 30),
    Case("preparation_time", 60),
    Case("active_parallel"),
    Case("priority3"),
    Case("priority4"),
    Case("priority6"),
    Case("two_classes", 3),
    Case("two_classes", 5),
    Case("two_classes", 7),
    Case("tandem_repair", 8),
    Case("tandem_repair", 12),
    Case("tandem_repair", 20),
    Case("tandem_repair", 40),
    Case("independent4"),
    Case("independent8"),
]
_SLOW = 0.2  # seconds of Storm from which a case counts toward the mean


class Row(NamedTuple):
    case: Case
    measure: str
    ours: Measured
    peers: dict[
        str, Measured | None
    ]  # a peer is left out once it has failed on a smaller model of the family


def storm_best(case: Case, name: str, cap: float) -> Measured | None:
    """The settings race side by side; the winner is then timed alone."""
    best: dict[str, float] = {}

    def attempt(setting: str) -> None:
        if found := measure(with_storm, (case, name, setting), min([cap, *best.values()])):
            best[setting] = found.seconds

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(attempt, reversed(STORM_SETTINGS)))
    close = [setting for setting in best if best[setting] < 1.5 * min(best.values())]
    alone = [measure(with_storm, (case, name, setting), cap) for setting in close]
    return min(filter(None, alone), default=None)


def yardstick_seconds(cap: float) -> float:
    found = storm_best(YARDSTICK, "availability", cap)
    return found.seconds if found else cap


def rows(cap: float) -> Iterator[Row]:
    failed: set[tuple[str, str, str]] = set()
    for case in CASES:
        for name in ("availability", "MTSF"):
            ours = measure(with_derive, (case, name), 600)
            assert ours, f"derive gave no answer for {case}"
            peers: dict[str, Measured | None] = {}
            if ("Storm", case.family, name) not in failed:
                peers["Storm"] = storm_best(case, name, cap)
            if ("SymPy", case.family, name) not in failed:
                peers["SymPy"] = measure(with_sympy, (case, name), cap)
            failed |= {(peer, case.family, name) for peer, found in peers.items() if found is None}
            _check(row := Row(case, name, ours, peers))
            yield row


def _check(row: Row) -> None:
    value, model = row.ours.answer[0], row.case.load()
    numeric = Model(model).evaluate(row.measure, sample_point(model), digits=30)
    assert abs(value.numerator / numeric / value.denominator - 1) < 1e-14, f"eval disagrees on {row.case}"
    for peer, found in row.peers.items():
        assert not found or found.answer == value, f"{peer} disagrees on the {row.measure} of {row.case}"


def report(cap: float) -> float:
    """Prints the table, and gives T."""
    print(
        "| model | measure | terms of N / D | derive (s) | in T | MB "
        "| Storm (s) | MB | ratio | SymPy (s) | ratio |"
    )
    print("| --- | --- |" + " ---: |" * 9)
    yardstick, ratios = 0.0, []
    for case, name, ours, peers in rows(cap):
        storm, sympy = peers.get("Storm"), peers.get("SymPy")
        yardstick = yardstick or (storm.seconds if storm else cap)
        ratios += [storm.seconds / ours.seconds] if storm and storm.seconds >= _SLOW else []
        terms = "{:,} / {:,}".format(*ours.answer[1]) if ours.answer[1] else "nested"
        cells = [
            case,
            name,
            terms,
            f"{ours.seconds:.2g}",
            f"{ours.seconds / yardstick:.2g}",
            f"{ours.megabytes:.0f}",
        ]
        for peer, found in (("Storm", storm), ("SymPy", sympy)):
            cells.append(f"{found.seconds:.3g}" if found else f"> {cap:g}" if peer in peers else "not run")
            cells += [f"{found.megabytes:.0f}" if found else ""] if peer == "Storm" else []
            cells.append(f"{found.seconds / ours.seconds:,.0f}" if found else "")
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    print(f"\nT = {yardstick:.2f} s. All answers agree.", end=" ")
    print(f"On the {len(ratios)} cases where Storm takes {_SLOW} s or more and finishes, derive is", end=" ")
    print(
        f"{statistics.geometric_mean(ratios):.0f} times faster in geometric mean, "
        f"and at least {min(ratios):.0f} times."
    )
    return yardstick
