import bz2
import gzip
import lzma

import pytest

from hydrorun.stations.parsing import archive
from hydrorun.stations.parsing.archive import is_zipped_workbook, unpacked
from tests.stations.parsing.helpers import refusal, zipped

TABLE = b"date,flow\n2001-01-01,1.5\n"
PACKERS = {
    "gzip": gzip.compress,
    "bzip2": lambda content: bz2.compress(content, 1),
    "xz": lambda content: lzma.compress(content, preset=0),
    "zip": lambda content: zipped({"river.csv": content}),
}


def unpack(content, member=None):
    return unpacked(content, member, "a.zip", "data", [])


def test_a_plain_file_and_a_workbook_are_left_as_they_are():
    workbook = zipped({"xl/workbook.xml": "<w/>"})
    assert (unpack(TABLE), unpack(workbook)) == (TABLE, workbook)


@pytest.mark.parametrize("level", range(1, 10))
def test_bzip2_is_known_at_every_level(level):
    assert unpack(bz2.compress(TABLE, level)) == TABLE


@pytest.mark.parametrize("name", ["gzip", "bzip2", "xz"])
def test_a_compressed_file_that_is_cut_short_is_refused(name):
    error = refusal(unpack, PACKERS[name](TABLE)[:-9])
    assert str(error) == f"a.zip: this {name} file is damaged or cut short. Download it again."


@pytest.mark.parametrize("name", PACKERS)
def test_what_unpacks_to_more_than_the_limit_is_refused_and_never_cut_short(monkeypatch, name):
    monkeypatch.setattr(archive, "MAX_BYTES", len(TABLE))
    assert unpack(PACKERS[name](TABLE)) == TABLE
    assert "holds more than" in str(refusal(unpack, PACKERS[name](TABLE + b"2")))


def test_the_limits_are_given_in_megabytes(monkeypatch):
    monkeypatch.setattr(archive, "MAX_BYTES", 1_000_000)
    error = refusal(unpack, gzip.compress(bytes(1_000_001), 1))
    assert str(error) == "a.zip: holds more than 1 MB. Export fewer columns or years."
    assert is_zipped_workbook(zipped({"xl/a": bytes(999_999), "b": "1"}), "a.xlsx")
    error = refusal(is_zipped_workbook, zipped({"xl/a": bytes(999_999), "b": "12"}), "a.xlsx")
    assert str(error) == "a.xlsx: over 1 MB once unpacked. Export fewer columns or years."


@pytest.mark.parametrize(("name", "is_workbook"), [("xl/workbook.bin", True), ("content.xml", True), ("xl.csv", False)])
def test_a_workbook_is_known_by_its_parts(name, is_workbook):
    assert is_zipped_workbook(zipped({"other": "1", name: "1"}), "a.zip") is is_workbook


def test_the_only_table_is_taken_from_among_notices_and_empty_files_and_may_itself_be_compressed():
    others = ["ReadMe.txt", "doc/LICENCE", "map.PNG", "__MACOSX/river.csv", ".hidden", "~$river.xlsx", "about.pdf"]
    content = zipped(dict.fromkeys(others, "text") | {"empty.csv": "", "data/river.csv.gz": gzip.compress(TABLE)})
    notes = []
    assert unpacked(content, None, "a.zip", "data", notes) == TABLE
    assert notes == ["a.zip: reading data/river.csv.gz from this zip archive."]


@pytest.mark.parametrize(("member", "content"), [("B.CSV", b"b"), ("y/A.csv", b"ya"), ("readme.txt", b"r")])
def test_a_member_is_named_by_its_path_or_its_name_in_any_case(member, content):
    assert unpack(zipped({"x/a.csv": "xa", "y/a.csv": "ya", "x/b.csv": "b", "README.txt": "r"}), member) == content


@pytest.mark.parametrize(
    ("member", "message", "advice"),
    [
        (None, "holds several files. Set this key to lower.csv, x/a.csv or y/a.csv.", "lower.csv"),
        ("a.csv", "holds several files. Set this key to x/a.csv or y/a.csv.", "x/a.csv"),
        (
            "lowr.csv",
            "holds no 'lowr.csv'. Did you mean 'lower.csv'? Set this key to lower.csv, x/a.csv or y/a.csv.",
            "lower.csv",
        ),
    ],
)
def test_an_unclear_member_is_refused_with_the_choices(member, message, advice):
    error = refusal(unpack, zipped(dict.fromkeys(["lower.csv", "x/a.csv", "y/a.csv", "readme"], "1")), member)
    assert (str(error), error.settings) == (f"data.member: a.zip {message}", {"data.member": advice})


def test_at_most_eight_choices_are_listed():
    assert str(refusal(unpack, zipped(dict.fromkeys("abcdefghi", "1")))).endswith("a, b, c, d, e, f, g or 2 more.")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({"readme.txt": "1"}), "this zip archive holds no table. Download the record as CSV or text."),
        (
            zipped({"word/document.xml": "1"}),
            "a Word document. Copy the table into a spreadsheet, and save that as CSV.",
        ),
        (
            zipped({"river.csv": TABLE})[:40],
            "this workbook or zip archive is damaged or cut short. Save the table as CSV, or fetch it again.",
        ),
        (
            zipped({"river.csv": TABLE}).replace(b"1.5", b"9.5"),
            "river.csv is damaged, or has a password. Unpack it, and name that file.",
        ),
    ],
    ids=["no table", "Word", "cut short", "a wrong checksum"],
)
def test_an_archive_without_a_sound_table_is_refused(content, message):
    assert str(refusal(unpack, content)) == f"a.zip: {message}"
