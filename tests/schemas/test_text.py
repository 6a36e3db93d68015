import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas import text as reading
from schemas.errors import FileError
from schemas.text import finite_number, read_lines, read_text

TEXT = "Žďár 49.5°\n\n  second\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\n\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_however_it_was_saved(tmp_path, encoding, line_end):
    (tmp_path / "a").write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(tmp_path / "a") == TEXT
    assert list(read_lines(tmp_path / "a")) == [(1, "Žďár 49.5°"), (3, "second")]


@pytest.mark.parametrize(
    ("content", "text"),
    [
        (b"", ""),
        (b"7", "7"),
        (b"49\xb0", "49°"),
        (b"a\n\x00\x00\x00", "a\n"),
        (b"a\n\x1a", "a\n"),
        (b"a = 1\n" + bytes(4000), "a = 1\n"),
        (b"a\xc2\xa0b", "a b"),
    ],
    ids=range(7),
)
def test_odd_content(tmp_path, content, text):
    (tmp_path / "a").write_bytes(content)
    assert read_text(tmp_path / "a") == text


@given(st.text("aé\r\n", max_size=30), st.sampled_from(["utf-8", "utf-16"]), st.integers(1, 7))
def test_lines_do_not_depend_on_where_the_pieces_are_cut(tmp_path_factory, text, encoding, size):
    path = tmp_path_factory.getbasetemp() / "pieces"
    path.write_bytes(text.encode(encoding))
    whole = re.sub(reading._LINE_END, "\n", text)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reading, "_PIECE_BYTES", size)
        assert read_text(path) == whole
        assert list(read_lines(path)) == [x for x in enumerate(whole.split("\n"), 1) if x[1]]


def test_what_is_not_text_is_named(tmp_path):
    (tmp_path / "image").write_bytes(b"\x89PNG\0\0\0\rIHDR")
    (tmp_path / "long").write_text("x" * 101)
    (tmp_path / "sheet").write_bytes(b"PK\x03\x04")
    causes = {"image": "not a text", "long": "over the limit", "sheet": "save it as CSV"}
    for name, cause in (causes | {"absent": "no such file"}).items():
        with pytest.raises(FileError, match=f"{name}: .*{cause}"):
            read_text(tmp_path / name, 100)


def test_an_endless_line_is_refused(tmp_path):
    (tmp_path / "a").write_text("x" * 10_000_001)
    with pytest.raises(FileError, match="a line of over 10,000,000 characters"):
        list(read_lines(tmp_path / "a"))


def test_numbers():
    assert finite_number("\N{MINUS SIGN}1.5e1", "the height") == -15
    for text in ("nan", "inf", "", "tall"):
        with pytest.raises(ValueError, match=f"the height is '{text}', which is not a number$"):
            finite_number(text, "the height")
    with pytest.raises(ValueError, match="write decimals with a point"):
        finite_number("1,5", "the height")
