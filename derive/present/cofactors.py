"""Polynomials in the p_ij, as the papers print them."""

from derive.algebra.expression import ONE, Expr, Mul, add, mul, replace
from derive.algebra.polynomials import Polynomial, Ring
from derive.present.tidy import factors_of
from derive.records import record


@record()
class CofactorWriter:
    """Writes polynomials in the p_ij with their lowest terms first, as in 1 - p01 p10."""

    ring: Ring
    meanings: dict[Expr, Expr]

    def _terms(self, polynomial: Polynomial) -> list[tuple[tuple[int, ...], int]]:
        terms = self.ring.terms(polynomial)
        return terms[-1:] + terms[:-1] if not any(terms[-1][0]) else terms

    def sign(self, polynomial: Polynomial) -> int:
        return 1 if min(self._terms(polynomial), key=lambda term: sum(term[0]))[1] > 0 else -1

    def flat(self, polynomial: Polynomial) -> Expr:
        terms = sorted(self._terms(polynomial), key=lambda term: term[1] < 0)
        return replace(add(*(self.ring.term(*term) for term in terms)), self.meanings)

    def factors(self, polynomial: Polynomial) -> list[Expr]:
        """The monomial factor, with the sign, and then the others."""
        constant, ((monomial, _), *others) = factors_of(polynomial)
        rest = []
        for factor, power in others:
            constant *= self.sign(factor) ** power
            rest += [self.flat(self.sign(factor) * factor)] * power
        return [self.flat(constant * monomial), *(factor for factor in rest if factor is not ONE)]

    def by_minor(self, determinant: Polynomial, minor: Polynomial) -> Expr:
        """The determinant around its first minor, where that shows a product; else term by term."""
        quotient, rest = divmod(determinant, minor)
        if len(quotient) < 2 or len(minor) < 2 or len(minor) + len(quotient) + len(rest) > len(determinant):
            return self.flat(determinant)
        parts = (self.factors(part) for part in (minor * quotient, rest) if not part.is_zero())
        return add(
            *(
                mul(*(inner for f in part for inner in (f.args if isinstance(f, Mul) else [f])))
                for part in parts
            )
        )
