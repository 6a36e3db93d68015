import pytest

from schemas.errors import FileError
from schemas.settings.editing import change_settings


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("[a]\nto = 1", '[a]\nto = 1\n\n[sync]\nto = "new"\n'),
        ("[sync]\n[a]\nto = 1\n", '[sync]\nto = "new"\n[a]\nto = 1\n'),
        ('[sync]\n## Why\n# to = ""\n', '[sync]\n## Why\nto = "new"\n'),
        ('[sync]\n# to = "old"\n', '[sync]\nto = "new"\n# to = "old"\n'),
        ("[ sync ] # x\r\n  to='a#b' # Bob's\r\n", '[ sync ] # x\r\n  to = "new" # Bob\'s\r\n'),
        ('sync = {to = "new"}', 'sync = {to = "new"}'),
    ],
)
def test_only_the_value_changes(tmp_path, before, after):
    path = tmp_path / "station.toml"
    path.write_bytes(before.encode())
    path.chmod(0o600)
    change_settings(path, "sync", {"to": "new"})
    assert (path.read_bytes().decode(), path.stat().st_mode & 0o777) == (after, 0o600)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_from_another_editor(tmp_path, encoding):
    path = tmp_path / "station.toml"
    path.write_text("[sync]\n# café\n", encoding=encoding, newline="\r\n")
    change_settings(path, "sync", {"port": 2})
    assert path.read_bytes().decode() == "[sync]\r\nport = 2\r\n# café\r\n"


def test_an_unusual_layout_is_left_to_its_owner(tmp_path):
    path = tmp_path / "station.toml"
    path.write_text("sync = {port = 1}")
    with pytest.raises(FileError, match='set to = "new" there yourself'):
        change_settings(path, "sync", {"to": "new"})
    assert path.read_text() == "sync = {port = 1}"
