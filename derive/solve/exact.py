"""Chains solved in polynomials, giving ratios in lowest terms."""

from derive.algebra.budget import Meter
from derive.algebra.polynomials import Ratio, common_denominator, gcd, times, to_ratios
from derive.algebra.transforms import spell_out_all
from derive.solve.chains import Chain


def exact_ratios(chain: Chain, meter: Meter) -> list[Ratio]:
    entries = chain.entries()
    value = dict(zip(entries, to_ratios(spell_out_all(entries), meter)))
    ring = value[entries[0]].ring
    rows = []
    for i, rates in enumerate(chain.rates):
        row = dict(rates) | {-1 - k: c[i] for k, c in enumerate([chain.base, *chain.columns]) if i in c}
        rows.append(dict(zip(row, common_denominator([value[e] for e in row.values()], meter)[0])))
    left = set(range(len(rows)))
    entering = [set() for _ in rows]
    for i, row in enumerate(rows):
        for j in row:
            if j >= 0:
                entering[j].add(i)
    zero = ring.one * 0
    while len(left) > 1:
        k = min(
            left, key=lambda k: sum(map(len, rows[k].values())) * sum(len(rows[i][k]) for i in entering[k])
        )
        left.remove(k)
        pivot = sum(p for j, p in rows[k].items() if j >= 0)
        for i in entering[k]:
            w = rows[i].pop(k)
            g = gcd(pivot, w, meter)
            a, w = pivot / g, w / g
            row = {j: times(p, a, meter) for j, p in rows[i].items()}
            for j, p in rows[k].items():
                if j != i:
                    row[j] = row.get(j, zero) + times(w, p, meter)
                    if j >= 0:
                        entering[j].add(i)
            g = zero
            for p in sorted(row.values(), key=len):
                g = gcd(g, p, meter)
                if g.is_one():
                    break
            rows[i] = row if g.is_one() else {j: p / g for j, p in row.items()}
        for j in rows[k]:
            if j >= 0:
                entering[j].discard(k)
    row = rows[left.pop()]
    return [Ratio.reduced(ring, row.get(-2 - k, zero), row[-1], meter) for k in range(len(chain.columns))]
