"""What the reader of LaTeX asks about names. A reading depends on nothing else but the text."""

from typing import Protocol


class Vocabulary(Protocol):
    """What the reader must know of the names, since LaTeX does not say where one ends."""

    def knows(self, name: str) -> bool:
        """Whether the name stands for a value."""

    def applies(self, name: str, argument: str) -> bool:
        """Whether the name before a bracket is a function. `argument` is the inside if it is one lexeme."""


Answers = dict[tuple[str, str | None], bool]


class Asked:
    """Puts each question once, since a long formula has few names, and keeps the answers."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self.answers: Answers = {}

    def knows(self, name: str) -> bool:
        return self.applies(name, None)

    def applies(self, name: str, argument: str | None) -> bool:
        if (answer := self.answers.get((name, argument))) is None:
            words = self.vocabulary
            answer = words.knows(name) if argument is None else words.applies(name, argument)
            self.answers[name, argument] = answer
        return answer

    def agrees_with(self, answers: Answers) -> bool:
        return all(self.applies(*question) == answer for question, answer in answers.items())
