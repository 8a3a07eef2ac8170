"""Puts the states on a grid so that edges are short, seldom cross and miss the other states.

The search is simulated annealing with whole-number costs and a seeded generator, so its result never varies.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from math import floor, isqrt, log, prod
from random import Random

Cell = tuple[int, int]  # column and row
Point = tuple[float, float]
Link = tuple[int, int]

MOST_SEARCHED = 100  # states; larger models need a layout that follows from their variables
_MOST_COLUMNS = 6  # what fits a page without shrinking
# Judgements of what a crossing, and an edge that touches another state, cost in legibility against length.
_CROSSING, _GRAZING = 70, 110
_STAGES = 24
_HEAT = 36  # at the first stage, in units of cost
_MOST_WORK = 1_600_000  # edges looked at, which takes about a second


def place(
    count: int, edges: Iterable[Link], start: int, valuations: Sequence[Sequence[int]]
) -> list[Cell] | None:
    """The cell of each state; None if there are too many to search and the variables give no lattice."""
    links = sorted({(min(edge), max(edge)) for edge in edges if edge[0] != edge[1]})
    regular = [*_lattices(valuations), _snake(count)]
    if count > MOST_SEARCHED:
        return regular[0] if regular[1:] else None
    best = min(regular, key=lambda cells: _cost(cells, links))
    if not _faults(best, links) and all(
        _length(best[a], best[b]) <= _length((0, 0), (1, 1)) for a, b in links
    ):
        return best
    columns = max(isqrt(count) + 1, min(_MOST_COLUMNS + (count > 20), (count + 1) // 2))
    grid = _Grid(columns, max(3, -(-count * 8 // (5 * columns))))
    affordable = _MOST_WORK * count // (4 * len(links) + count)
    moves = min(60 * count * count + 1000, affordable)
    tries = min(8, affordable // moves)
    found = (_turned(grid.anneal(count, links, moves, Random(seed)), start) for seed in range(tries))
    searched = min(found, key=lambda cells: _cost(cells, links))
    return searched if 10 * _cost(searched, links) < 9 * _cost(best, links) else best


def crossings(cells: Sequence[Point], links: Iterable[Link]) -> int:
    segments = {tuple(sorted((cells[a], cells[b]))) for a, b in links}
    return sum(
        _side(a, b, c) * _side(a, b, d) < 0 and _side(c, d, a) * _side(c, d, b) < 0
        for (a, b), (c, d) in combinations(segments, 2)
    )


def _lattices(valuations: Sequence[Sequence[int]]) -> Iterator[list[Cell]]:
    """With two variables that vary, one along each axis; lengthwise down the page if it is long."""
    axes = [values for values in zip(*valuations) if len(set(values)) > 1]
    if len(axes) == 2:
        ranks = [{value: i for i, value in enumerate(sorted(set(values)))} for values in axes]
        cells = [(ranks[0][a], ranks[1][b]) for a, b in zip(*axes)]
        first, second = map(len, ranks)
        is_across = first >= second if max(first, second) <= _MOST_COLUMNS else first <= second
        if first * second <= 4 * len(cells):
            yield cells if is_across else [(y, x) for x, y in cells]
    elif len(axes) == 1:
        along = dict(zip(sorted(axes[0]), _snake(len(axes[0]))))
        yield [along[value] for value in axes[0]]


def _snake(count: int) -> list[Cell]:
    rows = -(-count // max(_MOST_COLUMNS, isqrt(count)))
    width = -(-count // rows)
    return [(width - 1 - x if y % 2 else x, y) for y, x in (divmod(i, width) for i in range(count))]


def _side(a: Point, b: Point, c: Point) -> float:
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def _grazes(a: Cell, b: Cell, c: Cell) -> bool:
    """Whether the segment from a to b passes through a state at c, or too near it."""
    x, y = b[0] - a[0], b[1] - a[1]
    along, square = x * (c[0] - a[0]) + y * (c[1] - a[1]), x * x + y * y
    return 0 < along < square and 9 * _side(a, b, c) ** 2 < square


def _length(a: Cell, b: Cell) -> int:
    x, y = abs(a[0] - b[0]), abs(a[1] - b[1])
    slant = 0 if not (x and y) else 2 if x == y else 6
    return isqrt(100 * x * x + 121 * y * y) + x * x + y * y + slant


def _faults(cells: Sequence[Cell], links: Sequence[Link]) -> int:
    grazed = sum(_grazes(cells[a], cells[b], cell) for a, b in links for cell in cells)
    return _CROSSING * crossings(cells, links) + _GRAZING * grazed


def _cost(cells: Sequence[Cell], links: Sequence[Link]) -> int:
    area = prod(max(axis) - min(axis) + 1 for axis in zip(*cells))
    return _faults(cells, links) + sum(_length(cells[a], cells[b]) for a, b in links) + area


def _turned(cells: list[Cell], start: int) -> list[Cell]:
    """Mirrored so that the initial state is towards the top left, which is (0, 0)."""
    axes = []
    for values in zip(*cells):
        low, high = min(values), max(values)
        axes.append([high - v if 2 * values[start] > low + high else v - low for v in values])
    return list(zip(*axes))


class _Grid:
    """Each segment between two cells is one bit, so that an edge is tested against all others in one step."""

    def __init__(self, columns: int, rows: int) -> None:
        self.cells = cells = [(x, y) for y in range(rows) for x in range(columns)]
        places = {cell: i for i, cell in enumerate(cells)}
        self.around = [
            [[places.get((x + i, y + j), -1) for j in (-1, 0, 1)] for i in (-1, 0, 1)] for x, y in cells
        ]
        pairs = list(combinations(range(len(cells)), 2))
        sides = [[_side(cells[a], cells[b], cell) for cell in cells] for a, b in pairs]
        grazed = [
            [abs(side) < columns and _grazes(cells[a], cells[b], cell) for side, cell in zip(row, cells)]
            for row, (a, b) in zip(sides, pairs)
        ]
        left = [_mask(side < 0 for side in column) for column in zip(*sides)]
        right = [_mask(side > 0 for side in column) for column in zip(*sides)]
        self.passing = [_mask(column) for column in zip(*grazed)]  # per cell, the segments that graze it
        ending = [_mask(c in pair for pair in pairs) for c in range(len(cells))]
        # Per pair of cells: its bit, its length, the segments that cross it and the cells that it grazes.
        self.segments = [[(0, 0, 0, 0)] * len(cells) for _ in cells]
        for index, (a, b) in enumerate(pairs):
            halves = [0, 0]
            for side, mask in zip(sides[index], ending):
                if side:
                    halves[side > 0] |= mask
            crossing = halves[0] & halves[1] & (left[a] & right[b] | right[a] & left[b])
            entry = 1 << index, _length(cells[a], cells[b]), crossing, _mask(grazed[index])
            self.segments[a][b] = self.segments[b][a] = entry

    def anneal(self, count: int, links: Sequence[Link], moves: int, generator: Random) -> list[Cell]:
        """A move takes a state to a cell beside itself or a neighbour, and swaps it with any there."""
        random, segments, passing, around = generator.random, self.segments, self.passing, self.around
        touching = [[link for link in links if state in link] for state in range(count)]
        # Per state: its links, and per other state those that a swap changes as well.
        apart = [[[link for link in own if state not in link] for own in touching] for state in range(count)]
        at = sorted(range(len(self.cells)), key=lambda _: random())[:count]
        holder = [at.index(cell) if cell in at else -1 for cell in range(len(self.cells))]
        occupied = sum(1 << cell for cell in at)
        drawn = sum(segments[at[a]][at[b]][0] for a, b in links)
        states, degrees = float(count), [float(len(own)) for own in touching]  # floats multiply faster
        lifted: dict[int, tuple[int, int]] = {}  # per state, the cost of its links and the other segments

        def lift(changed: list[Link], cost: int, others: int) -> tuple[int, int]:
            for a, b in changed:
                bit, length, crossing, grazed = segments[at[a]][at[b]]
                crossed = crossing & others
                cost += length + _CROSSING * crossed.bit_count() if crossed else length
                if grazed:
                    cost += _GRAZING * (grazed & occupied).bit_count()
                others ^= bit
            return cost, others

        for stage in range(_STAGES):
            heat = 1 + _HEAT * (_STAGES - 1 - stage) // _STAGES
            for _ in range(moves // _STAGES):
                state = floor(random() * states)
                changed, old = touching[state], at[state]
                centre = at[changed[floor(random() * degrees[state])][random() < 0.5]] if changed else old
                new = around[centre][floor(random() * 3.0)][floor(random() * 3.0)]
                if new < 0 or new == old:
                    continue
                if state not in lifted:
                    lifted[state] = lift(changed, 0, drawn)
                spare, rest = lifted[state]
                if (other := holder[new]) < 0:
                    taken = occupied ^ (1 << old | 1 << new)
                    spare -= _GRAZING * (
                        (passing[new] & rest).bit_count() - (passing[old] & rest).bit_count()
                    )
                else:
                    spare, rest = lift(apart[state][other], spare, rest)
                    taken, changed, at[other] = occupied, changed + apart[state][other], old
                at[state], is_uphill = new, False
                # Most moves are refused, and are known to be after a link or two.
                for a, b in changed:
                    bit, length, crossing, grazed = segments[at[a]][at[b]]
                    crossed = crossing & rest
                    spare -= length + _CROSSING * crossed.bit_count() if crossed else length
                    if grazed:
                        spare -= _GRAZING * (grazed & taken).bit_count()
                    if spare < 0:
                        if is_uphill or (spare := spare + floor(-heat * log(random() or 1.0))) < 0:
                            break
                        is_uphill = True
                    rest ^= bit
                if spare < 0:
                    at[state] = old
                    if other >= 0:
                        at[other] = new
                else:
                    drawn, occupied, holder[new], holder[old] = rest, taken, state, other
                    lifted.clear()
        return [self.cells[cell] for cell in at]


def _mask(bits: Iterable[bool]) -> int:
    return int("".join(["1" if bit else "0" for bit in bits][::-1]), 2)
