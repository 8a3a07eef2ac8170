"""The one place where users' files are read and decoded."""

from pathlib import Path

from derive.bounds import enforce
from derive.errors import InputError, Place


def read_text(path: Path) -> str:
    place = Place(str(path))
    try:
        enforce("file_size", path.stat().st_size, "the size of the file in bytes", place)
        return path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}", place) from None
    except UnicodeDecodeError:
        raise InputError("the file is not UTF-8 text", place, "Save it as UTF-8.") from None
