"""Times written out by hand, and the cells that are refused."""

import pandas as pd
import pytest

from hydrorun.stations.cells.numbers import BadCell
from hydrorun.stations.step import iso


def times_of(*texts):
    return pd.DatetimeIndex([pd.Timestamp(text) for text in texts]).as_unit("s")


def texts_of(times):
    """Each time as 2001-03-04T06:00:00, or as 2001-03-04 at midnight."""
    return [iso(time) for time in times]


def bad_cell(function, *arguments, **keywords):
    """The `BadCell` that a call must raise."""
    with pytest.raises(BadCell) as caught:
        function(*arguments, **keywords)
    return caught.value
