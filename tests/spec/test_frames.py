"""Tables that are not pandas's, in the place of a record."""

import pandas as pd
import pytest

from hydrorun.core.errors import InputError
from hydrorun.spec.data_overrides import data_section
from hydrorun.spec.frames import as_file, latest_files, one_or_many
from hydrorun.spec.loading import load_spec


@pytest.mark.parametrize(
    "call",
    [
        as_file,
        one_or_many,
        load_spec,
        lambda data: latest_files([data]),
        lambda data: load_spec({"data": data}),
        lambda data: load_spec({"data": "river.csv"}, {"future.archive": data}),
        lambda data: load_spec({"sweep": {"data.path": [data]}}),
        lambda data: data_section({"path": "river.csv"}, {"join": [data]}),
    ],
)
def test_an_xarray_dataset_is_told_to_become_a_dataframe(call):
    with pytest.raises(InputError, match=r"^Dataset is not a record\. .* \.to_dataframe\(\)"):
        call(pd.DataFrame({"flow": [1.0]}).to_xarray())
