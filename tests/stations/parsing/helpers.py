"""Small sheets written out by hand, and the refusals that they meet."""

import io
import zipfile

import pytest

from hydrorun.core.errors import InputError
from hydrorun.stations.parsing.rows import Sheet


def sheet_of(*lines, separator=","):
    """A sheet of the file a.csv, with one row for each line. Commas part the cells, whatever `separator` it claims."""
    rows = [(number, line.split(",")) for number, line in enumerate(lines, start=1)]
    return Sheet("a.csv", "data", rows, separator)


def lines_of(sheet):
    """A sheet's rows, each with commas between its cells."""
    return [",".join(cells) for _, cells in sheet.rows]


def numbers_of(sheet):
    """The line number of each of a sheet's rows."""
    return [line for line, _ in sheet.rows]


def refusal(function, *arguments, **keywords):
    """The `InputError` that a call must raise."""
    with pytest.raises(InputError) as caught:
        function(*arguments, **keywords)
    return caught.value


def zipped(members):
    """A zip archive, without compression, of the content of each member under its path."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()
