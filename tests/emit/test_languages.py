"""A language is a folder and one line."""

import sys
from types import SimpleNamespace

from support import ROOT

import derive
from derive.emit import languages


def test_every_folder_with_files_is_listed():
    folders = {path.parent.name for path in (ROOT / "derive" / "emit").glob("*/files.py")}
    assert folders == set(derive.choices("language"))


def test_every_folder_for_free_sizes_is_marked():
    folders = {path.parent.name for path in (ROOT / "derive" / "emit").glob("*/sized.py")}
    assert folders == {name for name, language in languages.LANGUAGES.items() if language.has_sized}


def test_a_new_language_can_write_bytes(monkeypatch, tmp_path):
    def files(request):
        return {f"{request.model.name}.bin": b"\xff\n" + request.measures[0].encode()}

    monkeypatch.setitem(sys.modules, "derive.emit.binary.files", SimpleNamespace(files=files))
    monkeypatch.setitem(languages.LANGUAGES, "binary", languages.Language())
    (path,) = derive.load("preparation_time").emit("binary", tmp_path, ["MTSF"])
    assert path.read_bytes() == b"\xff\nMTSF"
