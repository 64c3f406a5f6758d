"""Telling a file's format by its content, and handing it to the reader of that format."""

from dataclasses import replace
from functools import partial

from hydrorun.core.errors import InputError, SpecError
from hydrorun.spec.data import FileSpec
from hydrorun.stations.cells.dates import looks_like_date
from hydrorun.stations.parsing.archive import ZIP, is_zipped_workbook, unpacked
from hydrorun.stations.parsing.datasets import read_matlab, read_netcdf, read_parquet
from hydrorun.stations.parsing.rows import Sheet, split_text
from hydrorun.stations.parsing.text import decode, is_text
from hydrorun.stations.parsing.workbook import read_workbook

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_DATASETS = {
    b"PAR1": read_parquet,
    b"CDF\x01": read_netcdf,
    b"CDF\x02": read_netcdf,
    b"\x89HDF": read_netcdf,
    b"MATLAB 5": read_matlab,
}
_EXPORT = "Export the table from it as CSV."
_UNPACK = "Unpack it, and name the table's file."
_UNREAD = (
    (0, b"%PDF", "a PDF document", "Download the record as CSV or text."),
    (0, b"MATLAB 7.3", "a MATLAB file of version 7.3", "Save it with the option -v7, or as CSV with writematrix."),
    (0, b"CDF\x05", "a netCDF file of the kind CDF-5", "Convert it to netCDF-4, or export it as CSV."),
    (0, b"SQLite format", "an SQLite database", _EXPORT),
    (4, b"Standard Jet DB", "an Access database", _EXPORT),
    (4, b"Standard ACE DB", "an Access database", _EXPORT),
    (0, b"ZDSS", "a HEC-DSS database", _EXPORT),
    (0, b"ARROW1", "a Feather file", _EXPORT),
    (0, b"\x93NUMPY", "a NumPy array", _EXPORT),
    (0, b"RDX", "a file of R's own", "Save the table with write.csv."),
    (0, b"X\n\0\0", "a file of R's own", "Save the table with write.csv."),
    (0, b"<stata_dta>", "a Stata file", _EXPORT),
    (0, b"$FL2", "an SPSS file", _EXPORT),
    (0, b"GRIB", "a GRIB file", "Export the series of one place from it as CSV."),
    (0, b"\0\0\x27\x0a", "a shapefile", "Download the record as CSV or text."),
    (0, b"\x89PNG", "a PNG picture", "Download the record as CSV or text."),
    (0, b"\xff\xd8\xff", "a JPEG picture", "Download the record as CSV or text."),
    (0, b"7z\xbc\xaf", "a 7z archive", _UNPACK),
    (0, b"Rar!", "a RAR archive", _UNPACK),
    (257, b"ustar", "a tar archive", _UNPACK),
    (0, b"\x28\xb5\x2f\xfd", "a Zstandard file", _UNPACK),
    (0, ZIP, "a zip archive inside another", _UNPACK),
)
"""Where in the file each mark stands, the mark, the format's name, and the remedy."""


def read_sheet(content: bytes, spec: FileSpec, key: str) -> Sheet:
    """The rows of a file of any format."""
    assert spec.path
    file, notes = spec.path.name, list[str]()
    content = unpacked(content, spec.member, file, key, notes)
    if content.startswith(_OLD_OFFICE) or (content.startswith(ZIP) and is_zipped_workbook(content, file)):
        sheet = read_workbook(content, spec.sheet, file, key)
    elif read := next((read for start, read in _DATASETS.items() if content.startswith(start)), None):
        sheet = read(content, spec, key)
    else:
        _require_text(content, spec)
        if spec.sheet:
            raise SpecError(f"{key}.sheet", f"{file} is not a workbook. Remove this key.")
        text = decode(content, spec.encoding, file, key, notes)
        sheet = split_text(text, file, key, partial(looks_like_date, date_format=spec.date_format))
    return replace(sheet, notes=notes + sheet.notes)


def _require_text(content: bytes, spec: FileSpec) -> None:
    assert spec.path
    for place, mark, name, remedy in _UNREAD:
        if content.startswith(mark, place) and (not is_text(content) or mark == b"%PDF"):
            raise InputError(f"{spec.path.name}: {name}, which hydrorun does not read. {remedy}")
    if not is_text(content) and not spec.encoding:
        ending = f" ({spec.path.suffix})" if spec.path.suffix else ""
        raise InputError(
            f"{spec.path.name}: a binary file{ending} of a kind that hydrorun does not read, or a damaged one. "
            "Export the table as CSV from the program that made it."
        )
