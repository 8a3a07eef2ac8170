"""Regular expressions that most commands import and never use."""

import re
from typing import Any, cast


class _Deferred:
    def __init__(self, text: str) -> None:
        self._text = text

    def __getattr__(self, name: str) -> Any:
        setattr(self, name, value := getattr(re.compile(self._text), name))
        return value


def compiled_on_use(text: str) -> re.Pattern[str]:
    """Only its methods may be called: `re.search(pattern, ...)` does not take it."""
    return cast("re.Pattern[str]", _Deferred(text))
