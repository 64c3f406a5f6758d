import pytest

from hydrorun.stations.parsing.headings import find_headings


def found(*above, row="D,1.5", date_column=0, after_preamble=False):
    names, units, _ = find_headings([line.split(",") for line in above], row.split(","), date_column, after_preamble)
    return ",".join(names), ",".join(units)


@pytest.mark.parametrize(
    ("above", "names"),
    [
        ([], ""),
        (["Mire Beck"], ""),
        (["Date"], ""),
        (["Mire,Beck", "When,Q"], "When,Q"),
        (["When,Q", "Mire Beck"], "When,Q"),
        (["When,Q", "Station:,Mire"], "When,Q"),
        (["When,Q", ",Station:"], "When,Q"),
        (["When,Q", "Date:,today"], "When,Q"),
        (["When,Q", "Area,130"], "When,Q"),
        (["Date,1001"], "Date,1001"),
        (["When,Q", "----,====,"], "When,Q"),
        (["When,--"], "When,--"),
        (["When,Q", "# Date,Flow"], "When,Q"),
        (["# Date,Mire"], "Date,Mire"),
        (["% When,Flow,Code"], "When,Flow,Code"),
        (["# Flow,Mire"], ""),
        (["#,Date,Flow"], "Date,Flow"),
        (["#,Flow"], ",Flow"),
        ([",Flow,Rain"], ",Flow,Rain"),
        (["# When," + "Flow".ljust(39, "_")], "When," + "Flow".ljust(39, "_")),
        (["# When," + "Flow".ljust(40, "_")], ""),
    ],
)
def test_the_headings_are_the_last_row_that_could_be(above, names):
    assert found(*above) == (names, "")


@pytest.mark.parametrize(
    ("above", "names", "units"),
    [
        (["When,Mire", ",m3/s"], "When,Mire", ",m3/s"),
        (["Title,", "Date,Mire", "dd.mm.yyyy,buckets"], "Date,Mire", "dd.mm.yyyy,buckets"),
        (["When,Flow", "UTC,buckets", "--,--"], "When,Flow", "UTC,buckets"),
        (["Flow,", "When,cfs"], "When,cfs", ""),
        (["Flow,Mire", "Date,Beck"], "Date,Beck", ""),
        (["When,cfs"], "When,cfs", ""),
    ],
)
def test_a_second_row_of_headings_holds_the_units(above, names, units):
    assert found(*above) == (names, units)


@pytest.mark.parametrize(
    ("above", "names"),
    [
        (["Date,Flow", "Mire,Beck"], "Date,Flow"),
        (["Date,Flow", "Date"], "Date,Flow"),
        (["# Date,Flow"], ""),
        (["Date:,today"], ""),
        (["When,Q,Code", "Date,Flow"], "When,Q,Code"),
    ],
)
def test_headings_narrower_than_the_rows_count_if_they_name_the_dates(above, names):
    assert found(*above, row="D,1,5") == (names, "")


def test_a_single_heading_does_not_count_even_above_a_date_without_a_value():
    assert found("Date", row="D,") == ("", "")
    assert found("When,Q", row="D,") == ("When,Q", "")


@pytest.mark.parametrize(
    ("line", "date_column", "names"), [("Mire,,", 1, ""), ("Mire,,", 0, "Mire,,"), ("Id,When,", 1, "Id,When,")]
)
def test_one_cell_left_of_the_dates_is_a_title(line, date_column, names):
    assert found(line, date_column=date_column) == (names, "")


@pytest.mark.parametrize(
    ("above", "names"),
    [(["River,Mire", "Data"], ""), (["Title", "When,Q"], "When,Q"), (["Date,Q", "Data"], "Date,Q")],
)
def test_after_a_preamble_headings_must_name_the_dates_or_stand_right_above_them(above, names):
    assert found(*above, after_preamble=True) == (names, "")


@pytest.mark.parametrize(
    ("above", "names", "units"),
    [
        (["TOA5,Mire", "TIMESTAMP,Stage", "TS,furlongs", ",WVc"], "TIMESTAMP,Stage", "TS,furlongs"),
        (["Date,Stage", "UTC,m", ",Avg"], "Date,Stage", "UTC,m"),
        (["Date,Stage", "UTC,m", ",Mire"], ",Mire", ""),
        (["River,Mire", "Region,North", ",Avg"], ",Avg", ""),
    ],
)
def test_a_loggers_row_of_statistics_is_not_its_headings(above, names, units):
    assert found(*above) == (names, units)


def test_a_row_that_a_format_has_emptied_is_passed_over():
    assert found("When,Q", ",") == ("When,Q", "")
