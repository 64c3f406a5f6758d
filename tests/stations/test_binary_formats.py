"""Workbooks, archives and scientific formats, each written by a library other than its reader where there is one."""

import bz2
import gzip
import io
import lzma
import sys
import zipfile

import numpy as np
import pytest
import scipy.io
import xlwt

from hydrorun.core.errors import InputError
from tests.records import record_of
from tests.stations.test_formats import DAYS, assert_reads_as

CSV = DAYS.to_csv(index=False).encode()
_ODS = "urn:oasis:names:tc:opendocument:xmlns:"


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def xls():
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Daily")
    for row, (day, flow) in enumerate([("Date", "Flow"), *DAYS.to_numpy()], start=2):
        sheet.write(row, 1, day, xlwt.easyxf(num_format_str="DD/MM/YYYY"))
        sheet.write(row, 2, flow)
    book.save(content)
    return content.getvalue()


def ods():
    rows = "".join(
        f'<table:table-row><table:table-cell office:value-type="date" office:date-value="{day:%Y-%m-%d}"/>'
        f'<table:table-cell office:value-type="float" office:value="{flow}"/></table:table-row>'
        for day, flow in DAYS.to_numpy()
    )
    content = (
        f'<office:document-content xmlns:office="{_ODS}office:1.0" xmlns:table="{_ODS}table:1.0"><office:body>'
        f'<office:spreadsheet><table:table table:name="Daily">{rows}</table:table></office:spreadsheet>'
        "</office:body></office:document-content>"
    )
    parts = {"content.xml": content, "META-INF/manifest.xml": "<manifest/>"}
    return zipped(mimetype="application/vnd.oasis.opendocument.spreadsheet", **parts)


def netcdf(engine="h5netcdf", stations=()):
    data = DAYS.rename(columns={"flow": "streamflow"}).set_index("date").astype("float32").to_xarray()
    if stations:
        data = data.expand_dims(id=list(stations)) * np.arange(1, len(stations) + 1, dtype="float32")[:, None]
    data.attrs["Units"] = "streamflow: Observed streamflow [mm/d]"
    return bytes(data.to_netcdf(engine=engine))


def matlab(**variables):
    content = io.BytesIO()
    scipy.io.savemat(content, variables)
    return content.getvalue()


FORMATS = {
    "xls": xls,
    "ods": ods,
    "gzip": lambda: gzip.compress(CSV),
    "bzip2": lambda: bz2.compress(CSV, 1),
    "xz": lambda: lzma.compress(CSV),
    "zip": lambda: zipped(**{"data/river.csv": CSV, "README.txt": "Hello", "__MACOSX/._river.csv": "\0"}),
    "a workbook in a zip": lambda: zipped(**{"river.xls": xls()}),
    "Parquet": lambda: DAYS.to_parquet(),
    "Parquet with an index": lambda: DAYS.set_index("date").astype("float32").to_parquet(),
    "netCDF-4": netcdf,
    "netCDF-3": lambda: netcdf("scipy"),
    "MATLAB": lambda: matlab(t=730_852 + np.arange(90), Q=DAYS["flow"].to_numpy(), area=130),
}


@pytest.fixture
def file(tmp_path):
    def write(content):
        (tmp_path / "download.dat").write_bytes(content)
        return tmp_path / "download.dat"

    return write


@pytest.mark.parametrize("name", FORMATS)
def test_a_format_is_known_by_its_content_and_refused_when_cut_short(file, name):
    content = FORMATS[name]()
    assert_reads_as(record_of(file(content)), DAYS)
    with pytest.raises(InputError, match=r"download\.dat: .*damaged"):
        record_of(file(content[: len(content) // 2]))


def test_netcdf_gives_its_unit_and_one_of_its_stations(file):
    path = file(netcdf(stations=[11, 22]))
    with pytest.raises(InputError, match=r"a series for each id \(11 and 22\)"):
        record_of(path)
    record = record_of(path, where={"id": 22})
    np.testing.assert_allclose(record.observed["streamflow"], 2 * DAYS["flow"], rtol=1e-6)
    assert record.columns["streamflow"].unit == "mm/day"


def test_without_the_extra_the_message_names_it(file, monkeypatch):
    path = file(DAYS.to_parquet())
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(InputError, match=r"a Parquet file.*\[formats\]"):
        record_of(path)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"%PDF-1.7\n", "PDF"),
        (b"SQLite format 3\0" + bytes(99), "SQLite"),
        (b"MATLAB 7.3 MAT-file" + bytes(99), "version 7.3"),
        (gzip.compress(b"RDX3\nX\n\0\0\0\3"), "write.csv"),
        (zipped(**{"word/document.xml": "<w/>"}), "Word"),
        (np.random.default_rng(0).bytes(3000), "a binary file"),
        (np.arange(100.0).tobytes(), "a binary file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_any_other_binary_file_is_named_and_not_blamed_on_its_encoding(file, content, name):
    with pytest.raises(InputError, match=name) as caught:
        record_of(file(content))
    assert "encoding" not in str(caught.value)
