import pytest

from schemas.errors import FileError
from schemas.files import replacing, write_file


def test_writing_makes_folders_and_leaves_nothing_else(tmp_path):
    path = tmp_path / "a" / "b" / ("x" * 255)
    write_file(path, b"old")
    write_file(path, "Žďár\n")
    assert path.read_bytes() == "Žďár\n".encode()
    assert list(path.parent.iterdir()) == [path]


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "file"
    write_file(path, "old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as partial:
        partial.write_text("half")
        raise KeyboardInterrupt
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_failure_names_the_file_that_was_asked_for(tmp_path):
    (tmp_path / "out").mkdir()
    with pytest.raises(FileError, match="out: is a directory"):
        write_file(tmp_path / "out", "text")
    assert list(tmp_path.iterdir()) == [tmp_path / "out"]
