"""A system as its file describes it: groups of identical units, their crews, and when the whole works."""

import math
from collections.abc import Container, Iterator
from functools import cached_property
from typing import NamedTuple

from derive.errors import Place
from derive.records import record

ORDERS = ("fcfs", "priority", "preemptive")
ALL_SOUND = "all sound"  # the initial state
_EXACT_UP_TO = 10**15


def about(count: int) -> str:
    """A number of states, rounded down if it is long."""
    return f"{count:,}" if count < _EXACT_UP_TO else f"10^{math.floor(math.log10(count))}"


class Size(NamedTuple):
    """A whole number, with the formula in the constants that gave it."""

    value: int
    text: str


JUST_ONE = Size(1, "1")


class Time(NamedTuple):
    """How long something takes for one unit: a rate as it was typed, or the name of a clock."""

    text: str
    is_clock: bool = False


@record()
class Crew:
    name: str
    size: Size = JUST_ONE
    order: str = "fcfs"
    is_own: bool = False  # the repairer of a group that names no crew; it has the group's name


@record()
class Group:
    name: str
    place: Place
    fail: Time
    count: Size = JUST_ONE
    need: Size = JUST_ONE
    repair: Time | None = None
    crew: Crew | None = None  # there is one just when there is a repair
    standby: str | None = None  # without this rate, all sound units run
    coverage: str | None = None
    reboot: Time | None = None

    @property
    def failed(self) -> str:
        """The variable that counts its failed units."""
        return f"{self.name}_failed"

    @property
    def rebooting(self) -> str | None:
        """The variable that is 1 after a spare has failed to take over."""
        return f"{self.name}_rebooting" if self.coverage else None

    @property
    def clocks(self) -> list[str]:
        return [time.text for time in (self.fail, self.repair, self.reboot) if time and time.is_clock]


@record()
class Gate:
    """Works while `need` of its inputs do. An input is a gate or the name of a group."""

    kind: str  # and, or or atleast
    need: Size
    inputs: tuple["Gate | str", ...]

    @staticmethod
    def of(kind: str, inputs: tuple["Gate | str", ...]) -> "Gate":
        return Gate(kind, Size(len(inputs), str(len(inputs))) if kind == "and" else JUST_ONE, inputs)

    def groups(self) -> Iterator[str]:
        """From left to right, as often as each occurs."""
        for one in self.inputs:
            yield from [one] if isinstance(one, str) else one.groups()

    def works_without(self, down: Container[str]) -> bool:
        working = (
            one not in down if isinstance(one, str) else one.works_without(down) for one in self.inputs
        )
        return sum(working) >= self.need.value

    def plain_series(self) -> Iterator[str]:
        """The groups that `and` alone joins to the top, so that each of them is needed."""
        for one in self.inputs if self.kind == "and" else ():
            yield from [one] if isinstance(one, str) else one.plain_series()


@record()
class UnitSystem:
    groups: tuple[Group, ...]  # in the order of the file, which is that of priority
    structure: Gate
    stops: bool  # whether nothing fails while the system is down
    place: Place

    @cached_property
    def named(self) -> dict[str, Group]:
        return {group.name: group for group in self.groups}

    @cached_property
    def crews(self) -> dict[Crew, list[Group]]:
        """Each crew with the groups that it repairs."""
        crews: dict[Crew, list[Group]] = {}
        for group in self.groups:
            if group.crew:
                crews.setdefault(group.crew, []).append(group)
        return crews

    @property
    def in_order_of_structure(self) -> list[Group]:
        """Groups that stand together in the structure come together, which keeps decision diagrams small."""
        return [self.named[name] for name in dict.fromkeys([*self.structure.groups(), *self.named])]

    def is_ample(self, crew: Crew) -> bool:
        """Whether the crew has a repairer for every unit, so that none ever waits."""
        return crew.size.value >= sum(group.count.value for group in self.crews[crew])
