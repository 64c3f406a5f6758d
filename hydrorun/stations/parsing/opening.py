"""Telling a file's format by its content, and handing it to the reader of that format."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from hydrorun.core.errors import InputError, SpecError
from hydrorun.spec.data import FileSpec
from hydrorun.stations.cells.dates import looks_like_date
from hydrorun.stations.parsing.archive import ZIP, is_zipped_workbook, unpacked
from hydrorun.stations.parsing.datasets import read_matlab, read_netcdf, read_parquet
from hydrorun.stations.parsing.rows import Sheet, split_text
from hydrorun.stations.parsing.text import PLAIN_DIGITS, decode, is_text
from hydrorun.stations.parsing.workbook import read_workbook

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
"""The first bytes of an xls workbook, and of Office's other old formats."""
_DATASETS = {
    b"PAR1": read_parquet,
    b"CDF\x01": read_netcdf,
    b"CDF\x02": read_netcdf,
    b"\x89HDF": read_netcdf,
    b"MATLAB 5": read_matlab,
}
"""The reader of each scientific format, by the first bytes of its files."""


class _Unread(NamedTuple):
    """A format that is recognised only to be refused by name."""

    mark: bytes
    name: str
    remedy: str
    offset: int = 0
    """Where in the file the mark stands."""


_PDF = b"%PDF"
_DOWNLOAD = "Download the record as CSV or text."
_EXPORT = "Export the table from it as CSV."
_UNPACK = "Unpack it, and name the table's file."
_UNREAD = (
    _Unread(_PDF, "a PDF document", _DOWNLOAD),
    _Unread(b"MATLAB 7.3", "a MATLAB file of version 7.3", "Save it with the option -v7, or as CSV with writematrix."),
    _Unread(b"CDF\x05", "a netCDF file of the kind CDF-5", "Convert it to netCDF-4, or export it as CSV."),
    _Unread(b"SQLite format", "an SQLite database", _EXPORT),
    _Unread(b"Standard Jet DB", "an Access database", _EXPORT, offset=4),
    _Unread(b"Standard ACE DB", "an Access database", _EXPORT, offset=4),
    _Unread(b"ZDSS", "a HEC-DSS database", _EXPORT),
    _Unread(b"ARROW1", "a Feather file", _EXPORT),
    _Unread(b"\x93NUMPY", "a NumPy array", _EXPORT),
    _Unread(b"RDX", "a file of R's own", "Save the table with write.csv."),
    _Unread(b"X\n\0\0", "a file of R's own", "Save the table with write.csv."),
    _Unread(b"<stata_dta>", "a Stata file", _EXPORT),
    _Unread(b"$FL2", "an SPSS file", _EXPORT),
    _Unread(b"GRIB", "a GRIB file", "Export the series of one place from it as CSV."),
    _Unread(b"\0\0\x27\x0a", "a shapefile", _DOWNLOAD),
    _Unread(b"\x89PNG", "a PNG picture", _DOWNLOAD),
    _Unread(b"\xff\xd8\xff", "a JPEG picture", _DOWNLOAD),
    _Unread(b"7z\xbc\xaf", "a 7z archive", _UNPACK),
    _Unread(b"Rar!", "a RAR archive", _UNPACK),
    _Unread(b"ustar", "a tar archive", _UNPACK, offset=257),
    _Unread(b"\x28\xb5\x2f\xfd", "a Zstandard file", _UNPACK),
    _Unread(ZIP, "a zip archive inside another", _UNPACK),
)


def read_sheet(content: bytes, spec: FileSpec, key: str) -> Sheet:
    """The rows in the `content` of a file of any format. `spec` has its overrides, from the spec's section `key`."""
    assert spec.path
    notes: list[str] = []
    content = unpacked(content, spec.member, spec.path.name, key, notes)
    sheet = _read_unpacked(content, spec, key, notes)
    return replace(sheet, notes=notes + sheet.notes)


def _read_unpacked(content: bytes, spec: FileSpec, key: str, notes: list[str]) -> Sheet:
    """The rows of a workbook, a scientific format or a text. A guess at the encoding is added to `notes`."""
    assert spec.path
    file = spec.path.name
    if content.startswith(_OLD_OFFICE) or (content.startswith(ZIP) and is_zipped_workbook(content, file)):
        return _with_plain_digits(read_workbook(content, spec.sheet, file, key))
    for start, read in _DATASETS.items():
        if content.startswith(start):
            return read(content, spec, key)
    _require_text(content, spec)
    if spec.sheet:
        raise SpecError(f"{key}.sheet", f"{file} is not a workbook. Remove this key.")
    text = decode(content, spec.encoding, file, key, notes)
    return split_text(text, file, key, partial(looks_like_date, date_format=spec.date_format))


def _with_plain_digits(sheet: Sheet) -> Sheet:
    """The sheet with plain digits in each cell that opens with one of another script, such as a Persian date."""
    for _, cells in sheet.rows:
        for column, cell in enumerate(cells):
            if not cell.isascii() and (plain := cell.translate(PLAIN_DIGITS))[:1].isdigit():
                cells[column] = plain
    return sheet


def _require_text(content: bytes, spec: FileSpec) -> None:
    """Refuses a binary file, by its format's name if that is known. One of no known format passes with an encoding."""
    assert spec.path
    is_binary = not is_text(content) or content.startswith(_PDF)  # a PDF may open with plain text
    if not is_binary:
        return
    for unread in _UNREAD:
        if content.startswith(unread.mark, unread.offset):
            raise InputError(f"{spec.path.name}: {unread.name}, which hydrorun does not read. {unread.remedy}")
    if not spec.encoding:
        ending = f" ({spec.path.suffix})" if spec.path.suffix else ""
        raise InputError(
            f"{spec.path.name}: a binary file{ending} of a kind that hydrorun does not read, or a damaged one. "
            "Export the table as CSV from the program that made it."
        )
