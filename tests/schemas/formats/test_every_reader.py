"""What holds for all readers: any way of saving a file, any damage to it, and any size."""

import os
import re
from contextlib import suppress
from pathlib import Path

import pytest

from schemas.errors import FileError
from tests.damage import damaged
from tests.input_files import FORMATS, TEXT_FORMATS

WAYS_OF_SAVING = {
    "Notepad": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "PowerShell": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "LF CR": lambda text: text.replace("\n", "\n\r").encode(),
    "blank lines": lambda text: f"\n \n{text}".replace("\n", "\n\n").encode(),
    "trailing spaces": lambda text: text.replace("\n", " \t\n").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "zeros after a power cut": lambda text: text.encode() + bytes(500),
}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """Puts a good file of one format in its place, and gives its path."""
    folder = tmp_path_factory.mktemp("readers") / "Mes météores (2024)"
    return lambda name: FORMATS[name].made(folder)


@pytest.mark.parametrize("name", TEXT_FORMATS)
def test_text_means_the_same_however_it_was_saved(made, name):
    path, read = made(name), FORMATS[name].read
    text, expected = path.read_text("utf-8"), read(path)
    for way, save in WAYS_OF_SAVING.items():
        path.write_bytes(save(text))
        assert read(path) == expected, way


@pytest.mark.parametrize(
    "name", ["FTPdetectinfo", "CALSTARS", ".config", "ECSV", "shower table", "wind table"]
)
def test_titles_and_letter_case_change_nothing(made, name):
    path, read = made(name), FORMATS[name].read
    text, expected = path.read_text("utf-8"), read(path)
    # All but the names of the camera, of the shower and of the software.
    word = re.compile(r"(?!Zo|xEB|Boötids|meteornet|dev)(?<![^\W_])[^\W\d_]+")
    for case in (str.upper, str.lower):
        in_case = word.sub(lambda found, case=case: case(found[0]), text)
        path.write_text(f"From the roof, 2024\n\n{in_case}", "utf-8")
        assert read(path) == expected, case


@pytest.mark.parametrize("name", FORMATS)
def test_any_damage_gives_a_result_or_our_own_error(made, name):
    path = made(name)
    whole, refused = path.read_bytes(), 0
    for seed in range(60):
        path.write_bytes(damaged(whole, seed))
        try:
            FORMATS[name].read(path)
        except FileError as error:
            assert error.path == str(path)
            refused += 1
    assert refused


def test_a_huge_file_and_what_is_no_file_are_refused_unread(tmp_path):
    for each in FORMATS.values():
        (path := tmp_path / each.name).touch()
        os.truncate(path, 501_000_000)
        with pytest.raises(FileError, match="over the limit of"):
            each.read(path)
        path.unlink()
        for make in (os.mkfifo, Path.mkdir):
            make(path)
            with pytest.raises(FileError, match="not a file"):
                each.read(path)
            with suppress(OSError):
                path.unlink()
