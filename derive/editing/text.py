"""YAML text that is changed in place, so that all the rest of it stays as it was typed."""

import json
import re
from collections.abc import Iterable

from derive.syntax.composing import Node
from derive.syntax.documents import Item, read_document

# The usual order of a file's keys, which tells where a new one goes.
_ORDER = ("parameters", "clocks", "states", "initial", "transitions", "regenerative", "measures", "positions")
_PLAIN = re.compile(r"[\w(.](?:[\w ()*/+^.>-]|(?<=\w),(?=[\w ,]*\)))*(?<! )")
_COMMENT = re.compile(r"""(?<!\w)"(?:\\.|[^"\\])*"|(?<!\w)'[^']*'|(?<!\S)(#.*)""")


def scalar(text: str) -> str:
    """The text as one value, whether it stands in brackets or not."""
    is_plain = _PLAIN.fullmatch(text) and text != "null" and not re.search(r"^[^(]*,|\)[^(]*,", text)
    return text if is_plain else json.dumps(text, ensure_ascii=False)


def flow_list(texts: str | Iterable[str]) -> str:
    texts = [texts] if isinstance(texts, str) else texts
    return f"[{', '.join(map(scalar, texts))}]"


class YamlText:
    """Each change reads the text again, so the items that were found before it are then out of date."""

    def __init__(self, text: str, file: str) -> None:
        self.file = file
        self._read(text)

    def _read(self, text: str) -> None:
        self.text = text
        is_blank = not re.search(r"(?m)^ *(?!---)[^\s#]", text)
        self.root = None if is_blank else read_document(text, self.file)
        pairs = self.root.pairs("the model") if self.root else []
        self._keys = {key.text("a key").lower(): key for key, _ in pairs}
        self.sections = {key.text("a key").lower(): value for key, value in pairs}

    def has_aliases(self) -> bool:
        seen, waiting = set(), [self.root.node] if self.root else []
        while waiting:
            if id(node := waiting.pop()) in seen:
                return True
            seen.add(id(node))
            waiting += node.children
        return False

    def replace(self, *changes: tuple[Item, str]) -> None:
        """Put new text in the place of each item."""
        text = self.text
        for item, new in sorted(changes, key=lambda change: -change[0].node.start):
            start, end = item.node.start, self._end(item.node)
            before = text[:start] + " " * text[:start].endswith(":")
            if item.is_list and not item.node.bracketed:  # its dashes may stand right under its key
                new = f"  {new}"
            text = before + new + self._comments(start, end, text[end:].partition("\n")[0]) + text[end:]
        self._read(text)

    def set(self, section: str, value: str) -> None:
        """Give a key of the file a value that fits on one line."""
        if section in self.sections:
            self.replace((self.sections[section], value))
        elif self.root and self.root.node.bracketed:
            self.append(self.root, f"{section}: {value}")
        else:
            earlier = [key for key in self.sections if key not in _ORDER[_ORDER.index(section) :]]
            usual = [key for key in earlier if key in _ORDER] or [key for key in earlier if key == "title"]
            if not self.sections or section == "positions":
                at = len(self.text)
            elif last := (usual or earlier)[-1:]:
                at = self._line_end(self._end(self.sections[last[0]].node)) + 1
            else:
                at = self._line_start(next(iter(self._keys.values())).node.start)
            before = self.text[:at] + "\n" * (self.text[:at][-1:] not in ("", "\n"))
            line = f"{self._indent(self.root.node) if self.root else ''}{section}: {value}".rstrip()
            self._read(f"{before}{line}\n{self.text[at:]}")

    def add(self, section: str, entry: str, as_list: bool = False) -> None:
        """Add `name: value` to a section, which becomes a list or a mapping if it is still empty."""
        if section not in self.sections:
            self.set(section, "")
        item = self.sections[section]
        assert self.root
        if not item.is_empty:
            self.append(item, entry)
        elif self.root.node.bracketed:
            self.replace((item, f"[{entry}]" if as_list else f"{{{entry}}}"))
        else:
            at = self._line_end(item.node.end)
            line = f"{self._indent(self.root.node)}  {'- ' * as_list}{entry}"
            self._read(
                f"{self.text[: item.node.start]}{self.text[item.node.end : at]}\n{line}{self.text[at:]}"
            )

    def append(self, collection: Item, entry: str) -> None:
        node = collection.node
        if node.kind == "scalar":
            raise collection.error("this must be a list or a mapping")
        if node.bracketed:
            at = self._end(node.children[-1]) if node.children else node.start + 1
            new = ", " * bool(node.children) + entry
        else:
            at = self._line_end(self._end(node))
            new = f"\n{self._indent(node)}{'- ' * collection.is_list}{entry}"
        self._read(self.text[:at] + new + self.text[at:])

    def remove(self, item: Item) -> None:
        """Take out an entry of a list, or the pair that has this key. Its comments stay."""
        assert self.root
        *above, parent = _path_to(item.node, self.root.node)
        width = 2 if parent.kind == "mapping" else 1
        if len(parent.children) == width and above and above[-1].kind == "list":
            return self.remove(Item(parent, self.file))
        index = next(i for i, child in enumerate(parent.children) if child is item.node)
        start, end = item.node.start, self._end(parent.children[index + width - 1])
        if parent.bracketed:
            if comma := re.compile(r"(\s*#.*)*\s*,( *+(?!#))?").match(self.text, end):
                end = comma.end()
            elif index:
                start = self._end(parent.children[index - 1])
            kept = self._comments(start, end, "rest")
        elif width == 2 and self.text[self._line_start(start) : start].strip():  # it follows a list's dash
            end = parent.children[index + 2].start
            kept = self._comments(start, end, "") + f"\n{self._indent(parent)}"
        else:
            start = self._line_start(self.text.rindex("-", 0, start) if width == 1 else start)
            end = self._line_end(end) + 1
            kept = "".join(f"{self._indent(parent)}{note}\n" for note in _comments_in(self.text[start:end]))
        return self._read(self.text[:start] + kept + self.text[end:])

    def is_commented(self, item: Item) -> bool:
        return bool(_comments_in(self.text[item.node.start : self._line_end(item.node.end)]))

    def last_line(self, item: Item) -> int:
        return item.node.line + self.text.count("\n", item.node.start, self._end(item.node))

    def _comments(self, start: int, end: int, rest_of_line: str) -> str:
        """Those in a stretch that is about to go, ready to stand at its end."""
        notes = _comments_in(self.text[start:end])
        return "".join(f"  {note}" for note in notes) + "\n    " * bool(notes and rest_of_line.strip())

    def _end(self, node: Node) -> int:
        """A block of text ends with its last line break, which is not ours to replace."""
        return node.start + len(self.text[node.start : node.end].rstrip())

    def _indent(self, node: Node) -> str:
        return " " * (node.start - self._line_start(node.start))

    def _line_start(self, at: int) -> int:
        return self.text.rfind("\n", 0, at) + 1

    def _line_end(self, at: int) -> int:
        return len(self.text) if (end := self.text.find("\n", at)) < 0 else end


def _comments_in(text: str) -> list[str]:
    return [note for note in _COMMENT.findall(text) if note]


def _path_to(wanted: Node, node: Node) -> list[Node]:
    """The collections that hold `wanted`, from the outermost."""
    if any(child is wanted for child in node.children):
        return [node]
    inner = next(
        child for child in node.children if child.children and child.start <= wanted.start < child.end
    )
    return [node, *_path_to(wanted, inner)]
