"""A chain with polynomial entries, which each exact method takes."""

from functools import reduce
from operator import add

from derive.algebra.budget import Meter
from derive.algebra.polynomials import Polynomial, Ring, common_denominator, to_ratios
from derive.algebra.transforms import spell_out_all
from derive.chain.chains import Chain
from derive.records import record

Row = dict[int, Polynomial]  # unknowns from 1 up; column k of the gains is at -k
Sums = list[Polynomial]  # the weighted sum of each column, all times one common factor


@record()
class System:
    ring: Ring
    rates: list[dict[int, Polynomial]]
    gains: list[dict[int, Polynomial]]  # per state, its entry in each column; column 0 is the base
    width: int  # the number of columns

    def __len__(self) -> int:
        return len(self.rates)

    def matrix(self) -> list[Row]:
        """Row i says exit rate * x_i = sum(rate * x_j) + gains, with x_0 = 0. Row 0 has no exit rate."""
        rows = []
        for i, (rates, gains) in enumerate(zip(self.rates, self.gains)):
            rows.append(row := {j: rate for j, rate in rates.items() if j})
            if i:
                row[i] = -reduce(add, rates.values())
            row.update([(-k, gain) for k, gain in gains.items()])
        return rows

    def sums(self, weights: list[Polynomial]) -> Sums:
        sums = [self.ring.one * 0] * self.width
        for weight, gains in zip(weights, self.gains):
            for k, gain in gains.items():
                sums[k] = sums[k] + weight * gain
        return sums


def system_of(chain: Chain, meter: Meter) -> System:
    """Each state's entries are cleared of denominators together, which leaves the ratios as they are."""
    entries = chain.entries()
    value = dict(zip(entries, to_ratios(spell_out_all(entries), meter)))
    columns = [chain.base, *chain.columns]
    rates, gains = [], []
    for state, leaving in enumerate(chain.rates):
        earned = {k: column[state] for k, column in enumerate(columns) if state in column}
        cleared = common_denominator(
            [value[entry] for entry in (*leaving.values(), *earned.values())], meter
        )[0]
        rates.append({j: p for j, p in zip(leaving, cleared) if not p.is_zero()})
        gains.append({k: p for k, p in zip(earned, cleared[len(leaving) :]) if not p.is_zero()})
    return System(value[entries[0]].ring, rates, gains, len(columns))
