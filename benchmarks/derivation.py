"""Availability and MTSF in lowest terms, against Storm's parametric engine and SymPy's DomainMatrix."""

import math
from collections.abc import Callable, Mapping, Sequence

from benchmarks.cases import Case, sample_point
from benchmarks.isolated import Measured, Work, measure
from benchmarks.solvers import STORM_SETTINGS, SYMPY_METHODS, with_derive, with_storm, with_sympy
from benchmarks.tables import print_head, print_row, rounded, summary


def _both_measures(*models: tuple[str, int | None]) -> list[Case]:
    return [Case(name, wanted, n) for name, n in models for wanted in ("availability", "MTSF")]


# From the textbook up to about the largest that the peers solve in some seconds.
CASES = _both_measures(
    ("one_unit", None),
    ("k_of_n", None),
    ("warm_standby", None),
    ("active_parallel", None),
    ("priority3", None),
    ("two_classes", 3),
    ("tandem_repair", 4),
    ("preparation_time", 10),
)
# Each family at the largest size that Storm finishes in 10 s, with its best setting there: part storm-sizes.
STORMS_LARGEST = {
    Case("k_of_n", "availability", 70): "elimination, dpen",
    Case("k_of_n", "MTSF", 256): "default",
    Case("two_classes", "availability", 3): "elimination, dpen",
    Case("two_classes", "MTSF", 3): "default",
    Case("tandem_repair", "availability", 5): "default",
    Case("tandem_repair", "MTSF", 5): "default",
    Case("preparation_time", "availability", 15): "elimination",
    Case("preparation_time", "MTSF", 12): "default",
    Case("warm_spares", "availability", 15): "elimination",
    Case("warm_spares", "MTSF", 10): "eigen",
    Case("common_cause", "availability", 12): "default",
    Case("common_cause", "MTSF", 15): "eigen",
    Case("vacation", "availability", 15): "default",
    Case("vacation", "MTSF", 12): "default",
    Case("inspected_wear", "availability", 48): "default",
    Case("inspected_wear", "MTSF", 70): "eigen",
}
LARGE_CASES = _both_measures(
    ("preparation_time", 60),
    ("priority4", None),
    ("priority6", None),
    ("two_classes", 7),
    ("tandem_repair", 12),
    ("tandem_repair", 40),
    ("independent8", None),
)
_NOTICEABLE = 0.2  # seconds; the cases where a peer takes longer are also summed up apart

Times = dict[Case, tuple[float, float]]  # our seconds and the peer's


def _at_best(
    prepare: Callable[..., Work], case: Case, settings: Sequence[str], cap: float
) -> tuple[Measured, str] | None:
    """The peer's fastest setting. Each runs only until it has clearly lost to an earlier one."""
    found: list[tuple[Measured, str]] = []
    for setting in settings:
        limit = min([cap, *(earlier.seconds + _NOTICEABLE for earlier, _ in found)])
        if measured := measure(prepare, case, setting, cap=limit):
            found.append((measured, setting))
    return min(found, default=None)


def _ours(case: Case, from_file: bool) -> Measured:
    """Its value is checked against numeric elimination, which shares no algebra with it."""
    ours, model = measure(with_derive, case, from_file), case.load()
    assert ours, f"derive gave no answer for {case}"
    if (value := ours.answer[0]) is not None:
        numeric = model.evaluate(case.measure, sample_point(model))
        assert abs(value / numeric - 1) < 1e-12, f"eval disagrees on {case}"
    return ours


def _compare(
    peer: str, prepare: Callable[..., Work], cases: Mapping[Case, Sequence[str]], cap: float
) -> Times:
    """Prints a table. Each case comes with the peer's settings."""
    print_head(["model", "measure", "best setting"], ["derive (ms)", f"{peer} (ms)", "ratio"])
    times = {}
    for case, settings in cases.items():
        ours, best = _ours(case, from_file=peer == "Storm"), _at_best(prepare, case, settings, cap)
        assert not best or best[0].answer == ours.answer[0], f"{peer} disagrees on {case}"
        seconds, setting = (best[0].seconds, best[1]) if best else (cap, "none")
        figures = ("> " * (not best) + rounded(x) for x in (1000 * seconds, seconds / ours.seconds))
        print_row(case, case.measure, setting, 1000 * ours.seconds, *figures)
        times[case] = ours.seconds, seconds
    print()
    return times


def _sum_up(title: str, times: Times) -> None:
    if ratios := [theirs / ours for ours, theirs in times.values()]:
        figures = (f"{name} {rounded(value)}" for name, value in summary(ratios).items())
        print(f"- {title} ({len(ratios)}): {', '.join(figures)}.")


def _at_fixed_sizes(peer: str, prepare: Callable[..., Work], settings: Sequence[str], cap: float) -> Times:
    times = _compare(peer, prepare, dict.fromkeys(CASES, settings), cap)
    _sum_up("All cases", times)
    slow = {case: pair for case, pair in times.items() if pair[1] >= _NOTICEABLE}
    _sum_up(f"Where {peer} takes {_NOTICEABLE} s or more", slow)
    return times


def report_storm(cap: float) -> None:
    fixed = _at_fixed_sizes("Storm", with_storm, STORM_SETTINGS, cap)
    print()
    # These took nearly the cap when they were found, and a machine's speed drifts.
    largest = _compare("Storm", with_storm, {case: [best] for case, best in STORMS_LARGEST.items()}, 3 * cap)
    _sum_up("At Storm's largest sizes", largest)
    _sum_up("Both tables, each case once", fixed | largest)


def report_storms_sizes(cap: float) -> None:
    """Finds STORMS_LARGEST: from n = 2 up by a fifth, rounded up, until no setting ends within the cap."""
    print_head(["model", "measure", "best setting"], ["Storm (s)"])
    for family in STORMS_LARGEST:
        size, settings, last = 2, list(STORM_SETTINGS), None
        while True:
            case = family._replace(n=size)
            ending = (one for one in settings if measure(with_storm, case, one, cap=cap, runs=1))
            if (setting := next(ending, None)) is None:
                break
            settings.sort(key=setting.__ne__)  # it is likely to end at the next size too
            size, last = math.ceil(size * 6 / 5), case
        if last and (best := _at_best(with_storm, last, settings, 3 * cap)):
            print_row(last, last.measure, best[1], best[0].seconds)


def report_sympy(cap: float) -> None:
    _at_fixed_sizes("SymPy", with_sympy, SYMPY_METHODS, cap)


def report_large() -> None:
    print_head(["model", "measure"], ["states", "terms of N / D", "time (s)", "MB"])
    for case in LARGE_CASES:
        ours = _ours(case, from_file=True)
        terms = "{:,} / {:,}".format(*ours.answer[1]) if ours.answer[1] else "nested"
        print_row(case, case.measure, f"{len(case.load().states):,}", terms, ours.seconds, ours.megabytes)
