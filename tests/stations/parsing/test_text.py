import codecs
from pathlib import Path

import pytest

from hydrorun.core.errors import NoSuchFileError
from hydrorun.stations.parsing import text
from hydrorun.stations.parsing.text import decode, is_text, read_bytes, station_name
from tests.stations.parsing.helpers import refusal

TABLE = "date;débit\n2001-01-01;1,5\n"


def decoded(content, encoding=None):
    notes = []
    return decode(content, encoding, "a.csv", "data", notes), notes


def test_a_file_may_reach_the_limit_but_not_pass_it(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 1_000_000)
    path = tmp_path / "a.csv"
    path.write_bytes(bytes(1_000_000))
    assert read_bytes(path, "data") == bytes(1_000_000)
    path.write_bytes(bytes(1_000_001))
    assert str(refusal(read_bytes, path, "data")) == "a.csv: larger than 1 MB. Export fewer columns or years."


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("*.csv", "{} is a pattern. To run each file that matches, use hydrorun sweep."),
        ("Mackey-Glass", "to generate this series, write data: {{generate: mackey-glass}}."),
        ("rivr.csv", "there is no file {}. Did you mean 'river.csv'? Paths are relative to the spec file."),
        ("other/river.csv", "there is no file {}. Paths are relative to the spec file."),
        ("", "{} is not a file. Name the station's CSV file."),
    ],
)
def test_a_path_that_is_no_file_is_refused_with_a_guess(tmp_path, name, message):
    (tmp_path / "river.csv").touch()
    error = refusal(read_bytes, tmp_path / name, "data")
    assert str(error) == "data.path: " + message.format(tmp_path / name)
    assert isinstance(error, NoSuchFileError) == message.startswith("there is no")


@pytest.mark.parametrize(("error", "reason"), [(PermissionError(13, "Denied"), "Denied"), (ValueError("odd"), "odd")])
def test_an_unreadable_file_is_refused_with_the_reason(monkeypatch, error, reason):
    def fail(_):
        raise error

    with monkeypatch.context() as patch:
        patch.setattr(Path, "read_bytes", fail)
        message = str(refusal(read_bytes, Path(__file__), "data"))
    assert message == f"{Path(__file__)}: cannot be read ({reason}). Check its name and permissions."


@pytest.mark.parametrize(
    ("file", "name"),
    [("x/a.csv", "a"), ("a.csv.GZ", "a"), ("a.zip", "a"), ("a.b.csv", "a.b"), ("a.b.csv.xz", "a.b"), ("a", "a")],
)
def test_a_station_is_named_after_its_file(file, name):
    assert station_name(Path(file)) == name


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b"a\tb\r\n\x0c\x1a\x1b", True),
        (b"\1" + b"a" * 199, True),
        (b"\1" + b"a" * 198, False),
        (b"a" * 3999 + b"\0", False),
        (b"a" * 4000 + b"\0", True),
        (TABLE.encode("utf-16"), True),
        (TABLE.encode("utf-32"), True),
        ("a\1".encode("utf-16"), False),
        (b"a\0a\0aa", True),
        (b"a\0aa", False),
        (b"a\0a\0a\0\0\0a\0", False),
    ],
    ids=range(11),
)
def test_text_has_no_zero_and_few_control_characters(content, expected):
    assert is_text(content) is expected


@pytest.mark.parametrize(
    "content",
    [
        *(TABLE.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16-le", "utf-16-be")),
        *(("\ufeff" + TABLE).encode(f"utf-{form}") for form in ("16-le", "16-be", "32-le", "32-be")),
    ],
    ids=["8", "8 marked", "16-le", "16-be", "16-le marked", "16-be marked", "32-le marked", "32-be marked"],
)
def test_unicode_is_known_without_a_note(content):
    assert decoded(content) == (TABLE, [])


def test_a_mark_settles_utf16_where_there_are_no_zeros():
    assert decoded(codecs.BOM_UTF16_BE + "流量".encode("utf-16-be")) == ("流量", [])


@pytest.mark.parametrize(
    ("table", "encoding"),
    [(TABLE, "cp1252"), ("日流量年表検索結果、観測所名は架空の橋です。単位は立方メートル毎秒。\n" * 3, "cp932")],
    ids=["cp1252", "cp932"],
)
def test_a_code_page_is_guessed_with_a_note(table, encoding):
    note = f"a.csv: read as {encoding} text. If names look wrong, set data.encoding."
    assert decoded(table.encode(encoding)) == (table, [note])


def test_a_given_encoding_is_used_without_a_note():
    assert decoded("Przepływ".encode("cp1250"), "cp1250") == ("Przepływ", [])


def test_digits_are_made_plain_and_accents_composed_and_the_end_mark_of_dos_dropped():
    assert decoded("de\u0301bit,－１２．５\x1a".encode()) == ("débit,-12.5", [])


@pytest.mark.parametrize(
    ("content", "encoding", "message"),
    [
        (b"a", "klingon", "data.encoding: 'klingon' is not an encoding. Try utf-8 or cp1252."),
        (b"\xe9", "utf-8", "a.csv: cannot be read as utf-8 text. Save it as CSV in UTF-8, or set data.encoding."),
        (
            b"a\nb\nc\0\n\0",
            "utf-8",
            "a.csv, line 3: holds bytes that are not text, so it is damaged. Copy or export it again.",
        ),
    ],
)
def test_what_cannot_be_decoded_is_refused(content, encoding, message):
    assert str(refusal(decoded, content, encoding)) == message
