import pytest

from hydrorun.stations.cells.months import month_number

YEARS = {
    "English": "January February March April May June July August September October November December",
    "English, short": "JAN Feb. mar apr may jun jul aug Sept oct nov dec",
    "French": "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "Spanish": "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "Portuguese": "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "German": "Jänner Februar März April Mai Juni Juli August September Oktober November Dezember",
    "Italian": "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "East Asian": "1月 02月 3월 4月 5月 6月 7月 8月 9月 10月 11月 12月",
}


@pytest.mark.parametrize("language", YEARS)
def test_the_months_of_a_year_are_numbered_in_order(language):
    assert [month_number(name) for name in YEARS[language].split()] == list(range(1, 13))


@pytest.mark.parametrize("text", ["", "fe", "jui", "flow", "marching", "may flow", "may2", "3", "13月", "0月"])
def test_what_is_too_short_or_unclear_or_more_than_a_name_is_no_month(text):
    assert month_number(text) is None
