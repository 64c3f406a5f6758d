import gzip
from pathlib import Path

import pytest

from hydrorun.spec.data import FileSpec
from hydrorun.stations.parsing.opening import read_sheet
from tests.stations.parsing.helpers import lines_of, refusal, zipped

EXPORT = "Export the table from it as CSV."
UNPACK = "Unpack it, and name the table's file."
DOWNLOAD = "Download the record as CSV or text."


def read(content, name="a.dat", **keys):
    return read_sheet(content, FileSpec(path=Path(name), **keys), "data")


@pytest.mark.parametrize(
    ("start", "name", "remedy"),
    [
        (b"%PDF-1.7", "a PDF document", DOWNLOAD),
        (b"CDF\x05", "a netCDF file of the kind CDF-5", "Convert it to netCDF-4, or export it as CSV."),
        (b"\0\1\0\0Standard Jet DB", "an Access database", EXPORT),
        (b"\0\1\0\0Standard ACE DB", "an Access database", EXPORT),
        (b"ZDSS", "a HEC-DSS database", EXPORT),
        (b"ARROW1", "a Feather file", EXPORT),
        (b"\x93NUMPY", "a NumPy array", EXPORT),
        (b"X\n\0\0", "a file of R's own", "Save the table with write.csv."),
        (b"<stata_dta>", "a Stata file", EXPORT),
        (b"$FL2", "an SPSS file", EXPORT),
        (b"GRIB", "a GRIB file", "Export the series of one place from it as CSV."),
        (b"\0\0\x27\x0a", "a shapefile", DOWNLOAD),
        (b"\x89PNG", "a PNG picture", DOWNLOAD),
        (b"\xff\xd8\xff", "a JPEG picture", DOWNLOAD),
        (b"7z\xbc\xaf", "a 7z archive", UNPACK),
        (b"Rar!", "a RAR archive", UNPACK),
        (b"river.csv".ljust(257, b"\0") + b"ustar", "a tar archive", UNPACK),
        (b"\x28\xb5\x2f\xfd", "a Zstandard file", UNPACK),
        (zipped({"inner.zip": zipped({"river.csv": "1"})}), "a zip archive inside another", UNPACK),
    ],
    ids=lambda value: value if isinstance(value, str) and value.startswith("a") else "",
)
def test_a_format_that_is_not_read_is_named_with_its_remedy(start, name, remedy):
    assert str(refusal(read, start + bytes(20))) == f"a.dat: {name}, which hydrorun does not read. {remedy}"


def test_a_text_may_begin_like_a_binary_format_but_not_like_a_pdf():
    assert lines_of(read(b"GRIB,flow\n")) == ["GRIB,flow"]
    assert "a PDF document" in str(refusal(read, b"%PDF,flow\n"))


@pytest.mark.parametrize(("name", "ending"), [("a.bin", " (.bin)"), ("a", "")])
def test_an_unknown_binary_file_is_refused_unless_an_encoding_is_given(name, ending):
    assert str(refusal(read, b"a,\1\n", name)) == (
        f"{name}: a binary file{ending} of a kind that hydrorun does not read, or a damaged one. "
        "Export the table as CSV from the program that made it."
    )
    assert lines_of(read(b"a,\1\n", name, encoding="latin-1")) == ["a,\1"]


@pytest.mark.parametrize(
    ("start", "kind"),
    [
        (b"\xd0\xcf\x11\xe0", "workbook"),
        (zipped({"xl/workbook.xml": "1"}), "workbook"),
        (b"PAR1", "Parquet file"),
        (b"CDF\x01", "netCDF file"),
        (b"CDF\x02", "netCDF file"),
        (b"MATLAB 5", "MATLAB file"),
    ],
    ids=["xls", "xlsx", "Parquet", "CDF-1", "CDF-2", "MATLAB"],
)
def test_a_file_goes_to_the_reader_of_its_first_bytes(start, kind):
    assert str(refusal(read, start)).startswith(f"a.dat: this {kind} is damaged")


def test_a_text_has_no_sheets():
    assert str(refusal(read, b"a,b", sheet="1")) == "data.sheet: a.dat is not a workbook. Remove this key."


def test_the_notes_of_each_stage_are_kept_in_order():
    sheet = read(zipped({"a.gz": gzip.compress("date;débit\n".encode("cp1252")), "b.csv": "1"}), member="a.gz")
    assert lines_of(sheet) == ["date,débit"]
    assert sheet.notes == [
        "a.dat: reading a.gz from this zip archive.",
        "a.dat: read as cp1252 text. If names look wrong, set data.encoding.",
    ]


def test_the_users_date_format_helps_to_choose_the_separator():
    assert read(b"1;2;x,2001M01\n", date_format="%YM%m").separator == ","
    assert read(b"1;2;x,2001M01\n").separator == ";"
