"""Models written as a list of states and a list of transitions."""

import re

from derive.algebra.expression import ONE
from derive.model.builder import Builder
from derive.model.typos import doubt
from derive.syntax.documents import Item
from derive.syntax.masking import without_curly_quotes

ARROW = re.compile(r"(?<![-−–—])[-−–—]++>|[→⟶➔➝⇒\uf0e0]")  # the last is the arrow that Word types
_NEGATIONS = frozenset({"not", "no", "non", "never", "!"})
TRANSITION_KEYS = ("from", "to", "rate", "event", "restart")


def read_listed(fields: dict[str, Item], builder: Builder) -> None:
    states = fields["states"]
    for entry in states.items("states") if states.is_list else [states]:
        if states.is_list and not entry.is_mapping:
            builder.add_state(entry.text("a state"), (), entry.place)
            continue
        for name, tags in entry.pairs("states"):
            builder.add_state(name.text("a state"), read_tags(tags), name.place)
    if "transitions" in fields:
        transitions = fields["transitions"]
        for item in [transitions] if transitions.is_mapping else transitions.items("transitions"):
            _read_transition(item, builder)
        builder.doubt_repeated_transitions()
    if "initial" in fields and not (initial := fields["initial"]).is_empty:
        if initial.is_mapping:
            pairs = initial.pairs("initial")
            chances = {
                state_of(name, builder): builder.names.value(p.source("a probability")) for name, p in pairs
            }
        else:
            chances = {state_of(initial, builder): ONE}
        builder.set_initial(chances, initial.place)


def read_tags(item: Item) -> list[str]:
    if item.is_list or item.is_empty:
        return [tag.text("a tag") for tag in item.items("tags")]
    if item.is_mapping:
        mend = "List the tags that hold: [up] for a state that works, and [] for one that has failed."
        raise item.error("the tags of a state must be a list, not a mapping", mend)
    words = re.findall(r"[^,; ]+", text := item.text("the tags of a state"))
    if _NEGATIONS.intersection(map(str.lower, words[:-1])):
        mend = "List only the tags that hold. A state that is down has no tag `up`."
        raise item.error(f"'{text}' would give the state the tag that it denies", mend)
    is_prose = (len(words) > 2 and not re.search("[,;&]", text)) or re.search("['’=?]", text)
    if is_prose and "up" in map(str.lower, words):
        doubt(f"each word of '{text}' is a tag, so this state is up", item.place)
    return words


def state_of(item: Item, builder: Builder) -> int:
    return builder.state(item.text("a state"), item.place)


def _read_transition(item: Item, builder: Builder) -> None:
    usage = "Write `A -> B: rate`, with a space after the colon, or {from: A, to: B, rate: rate}."
    if not item.is_mapping:
        raise item.error("this is not a transition", usage)
    pairs = item.pairs("transitions")
    if any(key.text("a key").lower() in TRANSITION_KEYS for key, _ in pairs):
        fields = item.fields("a transition", TRANSITION_KEYS, TRANSITION_KEYS[:3])
        builder.add_transition(
            state_of(fields["from"], builder),
            state_of(fields["to"], builder),
            builder.names.value(fields["rate"].source("a rate"), "clock"),
            item.place,
            fields["event"].text("an event") if "event" in fields else None,
            "restart" in fields and fields["restart"].flag("restart"),
        )
        return
    for key, rate in pairs:
        ends = ARROW.split(key.text("a transition"))
        if len(ends) != 2:
            raise key.error(f"'{key.text('a transition')}' is not a transition", usage)
        source, target = (builder.state(without_curly_quotes(end.strip()), key.place) for end in ends)
        builder.add_transition(source, target, builder.names.value(rate.source("a rate"), "clock"), key.place)
