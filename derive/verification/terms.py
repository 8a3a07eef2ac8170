"""Which of N and D is wrong, and in which terms, once the factor that the claim left uncancelled is found."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from operator import sub

from derive.algebra.budget import Meter
from derive.algebra.expression import ONE, Div, Expr, Mul, Named, meaning_of, mul
from derive.algebra.factoring import factorize
from derive.algebra.polynomials import Monomial, Polynomial, Ratio, Ring, gcd, times, to_ratio, to_ratios
from derive.algebra.text import to_text
from derive.errors import listing
from derive.present.tidy import factored, oriented, tidy, tidy_within
from derive.verification.correction import in_paper_symbols
from derive.verification.decision import Comparison
from derive.verification.verdict import Finding

Terms = dict[Monomial, Fraction]

_SIDES = ("numerator", "denominator")
_VOTERS = 40  # terms of the claim that vote for a monomial factor
_MOST_LISTED, _MOST_SHOWN = 200, 4
_MOST_TERMS_TO_FACTOR = 2000


@dataclass(frozen=True)
class Written:
    """N and D as the claim has them, with nothing cancelled, and the derived ratio in the same ring."""

    ring: Ring
    labels: tuple[str, str]
    sides: tuple[Ratio, Ratio]
    derived: Ratio

    @property
    def is_polynomial(self) -> bool:
        return all(side.denominator.is_constant() for side in self.sides)

    def terms(self, side: int) -> Terms:
        scale = int(self.sides[side].denominator.leading_coefficient())
        return {
            powers: Fraction(factor, scale) for powers, factor in self.ring.terms(self.sides[side].numerator)
        }

    def text(self, powers: Monomial, factor: Fraction) -> str:
        return to_text(mul(factor, self.ring.term(powers)))


def split(expr: Expr) -> tuple[Expr, Expr]:
    """The factors above and below the main fraction bar."""
    inner = meaning_of(expr)
    if isinstance(inner, Div):
        return inner.args[0], inner.args[1]
    if isinstance(inner, Mul) and any(isinstance(factor, Div) for factor in inner.args):
        tops, bottoms = zip(
            *(factor.args if isinstance(factor, Div) else (factor, ONE) for factor in inner.args)
        )
        return mul(*tops), mul(*bottoms)
    return expr, ONE


@lru_cache(maxsize=1)
def as_written(comparison: Comparison) -> Written | None:
    if not comparison.ratios or comparison.ratios[1].numerator.is_zero():
        return None
    claimed, derived = comparison.ratios
    sides = split(comparison.claimed)
    labels = _labels(sides)
    if sides[1] is ONE and not claimed.denominator.is_constant():
        closed = [claimed.ring.held(part) for part in (claimed.numerator, claimed.denominator)]
        labels = "reduced numerator", "reduced denominator"
    else:
        closed = comparison.solver.closed_all(sides)
    top, bottom, derived = to_ratios([*closed, derived.held()], comparison.context.meter())
    return Written(derived.ring, labels, (top, bottom), derived)


def wrong_terms(comparison: Comparison) -> list[Finding]:
    written = as_written(comparison)
    if comparison.ratios and not written:
        return []
    if written and written.is_polynomial:
        return list(_by_terms(written))
    coarse = list(_by_factors(written)) if written else []
    fine = list(_by_terms(symbolic)) if (symbolic := _in_paper_symbols(comparison)) else []
    # Since each row of p_ij sums to 1, a side may be right though its terms are others than ours.
    wrong = [found[0].details.get("wrong", _SIDES) for found in (fine, coarse) if found]
    return fine if fine and len(wrong[0]) == 1 and wrong[0] == wrong[-1] else coarse


def _in_paper_symbols(comparison: Comparison) -> Written | None:
    if not (forms := in_paper_symbols(comparison)):
        return None
    claimed, derived = forms
    top, bottom, ratio = to_ratios([*split(claimed), derived])
    written = Written(ratio.ring, _labels(split(comparison.claimed)), (top, bottom), ratio)
    return written if written.is_polynomial else None


def _labels(sides: tuple[Expr, Expr]) -> tuple[str, str]:
    top, bottom = (
        f"{word} {side.name}" if isinstance(side, Named) else word for word, side in zip(_SIDES, sides)
    )
    return top, bottom


def _by_terms(written: Written) -> Iterator[Finding]:
    claimed = written.terms(0), written.terms(1)
    factor, scale, expected = min(_expectations(written), key=lambda found: _misses(claimed, found[2]))
    wrong = [side for side in (0, 1) if claimed[side] != expected[side]]
    kept = sum(len(claimed[side].items() & expected[side].items()) for side in (0, 1))
    if len(wrong) == 2 and (kept <= 2 or 4 * kept < sum(map(len, expected))):
        return  # a different formula altogether
    common = mul(scale, tidy_within(factored(written.ring, factor)))
    if not (written.sides[1].numerator.is_one() and written.derived.denominator.is_constant()):
        yield _part(written, wrong, "" if common is ONE else to_text(common))
    for side in wrong:
        yield _terms(written, side, claimed[side], expected[side])


def _part(written: Written, wrong: list[int], common: str = "", more: str = "") -> Finding:
    if len(wrong) == 2:
        message = f"Both the {written.labels[0]} and the {written.labels[1]} are wrong"
    else:
        message = f"The {written.labels[wrong[0]]} is wrong and the {written.labels[1 - wrong[0]]} is right"
    message += f", taking {common} as their common factor." if common else "."
    return Finding(
        "part", message + more, {"wrong": [_SIDES[side] for side in wrong], "factor": common or "1"}
    )


def _terms(written: Written, side: int, claimed: Terms, expected: Terms) -> Finding:
    shared = [powers for powers in claimed if powers in expected]
    changed = [powers for powers in shared if claimed[powers] != expected[powers]]
    spurious = [powers for powers in claimed if powers not in expected]
    missing = [powers for powers in expected if powers not in claimed]
    listed = {
        "wrong_coefficient": [
            f"{written.text(p, claimed[p])} for {written.text(p, expected[p])}"
            for p in changed[:_MOST_LISTED]
        ],
        "spurious": [written.text(p, claimed[p]) for p in spurious[:_MOST_LISTED]],
        "missing": [written.text(p, expected[p]) for p in missing[:_MOST_LISTED]],
    }
    counts = dict(
        zip(("right", *listed), (len(shared) - len(changed), *map(len, (changed, spurious, missing))))
    )
    words = {kind: kind.replace("wrong_", "with a wrong ") for kind in counts}
    told = [
        f"{count} {words[kind]}"
        + (f" ({listing(listed[kind])})" if kind in listed and count <= _MOST_SHOWN else "")
        for kind, count in counts.items()
        if count or kind == "right"
    ]
    head = f"Terms of the {written.labels[side]} ({len(claimed)} written, {len(expected)} due)"
    message = f"{head}: {', '.join(told)}."
    details = {"part": _SIDES[side], "written": len(claimed), "due": len(expected), **counts}
    return Finding("terms", message, details | {f"{kind}_terms": terms for kind, terms in listed.items()})


def _misses(claimed: tuple[Terms, Terms], expected: list[Terms]) -> tuple[int, int]:
    """The number of terms that differ; in a tie, fewer wrong sides."""
    counts = [len({powers for powers, _ in a.items() ^ b.items()}) for a, b in zip(claimed, expected)]
    return sum(counts), sum(map(bool, counts))


def _expectations(written: Written) -> Iterator[tuple[Polynomial, Fraction, list[Terms]]]:
    """For each likely common factor, as a polynomial and a number, the N and D that go with it."""
    ring, meter = written.ring, Meter()
    claimed = [side.numerator for side in written.sides]
    derived = oriented(written.derived)
    candidates = [ring.one, gcd(claimed[0], claimed[1], meter)]
    for have, due in zip(claimed, derived):
        if not (have.is_zero() or due.is_zero()):
            candidates += [(have * due.leading_coefficient() ** 2) // due, _voted(ring, have, due)]
    primitive = [factor.primitive()[1] for factor in candidates if not factor.is_zero()]
    written_terms = written.terms(0), written.terms(1)
    for i, factor in enumerate(primitive):
        if factor not in primitive[:i]:
            products = [dict(ring.terms(times(factor, due, meter))) for due in derived]
            votes = Counter(
                have / products[side][powers]
                for side in (1, 0)
                for powers, have in written_terms[side].items()
                if powers in products[side]
            )
            for scale in [vote for vote, _ in votes.most_common(2)] or [Fraction(1)]:
                yield (
                    factor,
                    scale,
                    [{powers: scale * due for powers, due in terms.items()} for terms in products],
                )


def _voted(ring: Ring, have: Polynomial, due: Polynomial) -> Polynomial:
    """The monomial that takes the most terms of `due` to terms of `have`."""
    ours, theirs = (
        [[*map(int, side.monomial(i))] for i in range(min(len(side), _VOTERS))] for side in (have, due)
    )
    votes = Counter(tuple(map(sub, one, other)) for one in ours for other in theirs)
    best = next((powers for powers, _ in votes.most_common() if min(powers) >= 0), None)
    return ring.context.term(exp_vec=best) if best else ring.one


def _by_factors(written: Written) -> Iterator[Finding]:
    """N and D are themselves fractions. A side is right if it has just the derived one's long factors."""
    derived = written.derived
    if max(derived.terms) > _MOST_TERMS_TO_FACTOR:
        return
    for right, due in ((1, derived.denominator), (0, derived.numerator)):
        if _core(due) and _core(due) == _core(written.sides[right].numerator):
            top, bottom = (side.held() for side in written.sides)
            gap = to_ratio(derived.held() * bottom - top if right else top / derived.held() - bottom)
            lack = to_text(tidy_within(tidy(gap)))
            yield _part(written, [1 - right], more=f" The wrong one lacks {lack}." if len(lack) < 200 else "")
            return


def _core(polynomial: Polynomial) -> set[str]:
    """The factors other than rates and sums of rates, which p_ij and sojourn times bring in and cancel."""
    return {str(factor) for factor, _ in factorize(polynomial)[1] if factor.total_degree() > 1}
