import numpy as np
import pytest

from hydrorun.survey.input_columns import choose_columns
from tests.stations.builders import NAN, record_with

FLOW, NOISE = np.random.default_rng(0).random((2, 300))
STEPS = np.arange(300)


def chosen(name, values):
    """The columns that init takes of a flow and one other, and its notes."""
    notes = []
    return choose_columns(record_with({"flow": FLOW, name: values}, target="flow"), 200, False, notes), notes


@pytest.mark.parametrize("name", ["column1", "Unnamed: 0", "RECORD"])
def test_a_counter_is_left_out_with_a_note_whatever_its_name(name):
    assert chosen(name, STEPS) == (["flow"], [f"Left out: {name} (it only counts the rows or the time)."])


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        (
            np.where(STEPS < 59, NAN, NOISE),
            "it starts only on 2001-03-01; to use it, drop the time before with --set data.start=2001-03-01",
        ),
        (np.where(STEPS < 243, NAN, NOISE), "it starts only on 2001-09-01"),
        (np.where(STEPS % 5 == 0, NAN, NOISE), "too many gaps"),
        (np.where(STEPS % 2, 0, NOISE).cumsum(), "it is a running total"),
    ],
)
def test_rain_that_cannot_serve_is_left_out_with_the_cause_and_any_remedy(values, reason):
    assert chosen("rain", values) == (["flow"], [f"Left out: rain ({reason})."])
