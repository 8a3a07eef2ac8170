"""Output files, written whole or not at all."""

import os
import secrets
from collections.abc import Mapping
from pathlib import Path

from derive.errors import InputError, Place


def write_files(folder: str | Path, files: Mapping[str, str | bytes]) -> list[Path]:
    """Write every file beside its place first, so that a failure leaves all the old ones as they were."""
    drafts: dict[Path, Path] = {}
    target = Path(folder)
    try:
        target.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            target = Path(folder, name)
            if target.is_dir():
                raise InputError("cannot write the file: a folder has its name", Place(str(target)))
            drafts[target] = target.with_name(f".{secrets.token_hex(6)}.part")
            drafts[target].write_bytes(content.encode() if isinstance(content, str) else content)
        for target, draft in drafts.items():
            os.replace(draft, target)
    except OSError as error:
        why = "a file has the folder's name" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot write here: {why}", Place(str(target))) from None
    finally:
        for draft in drafts.values():
            if os.path.lexists(draft):
                draft.unlink()
    return list(drafts)


def write_file(path: str | Path, content: str | bytes) -> Path:
    return write_files(Path(path).parent, {Path(path).name: content})[0]
