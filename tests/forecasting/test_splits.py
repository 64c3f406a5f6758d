import numpy as np
import pytest

from hydrorun.core.errors import SpecError
from hydrorun.forecasting.splits import split_record
from hydrorun.spec.experiment import SplitSpec
from tests.records import made_record

RECORD = made_record(np.arange(20))


@pytest.mark.parametrize(
    ("test", "validation", "counts"),
    [
        (0.3, 0.15, {"train": 12, "validation": 2, "test": 6}),
        (5, 0, {"train": 15, "test": 5}),
        (0.001, 0.001, {"train": 18, "validation": 1, "test": 1}),
        ("2001-01-18", "2001-01-02", {"train": 1, "validation": 16, "test": 3}),
    ],
)
def test_the_periods_follow_each_other_and_a_share_is_at_least_one_step(test, validation, counts):
    phases = split_record(SplitSpec(test=test, validation=validation), RECORD).phases
    by_step = [name for step in range(20) for name, mask in phases.items() if mask[step]]
    assert list(phases) == list(counts)
    assert by_step == [name for name, count in counts.items() for _ in range(count)]


@pytest.mark.parametrize(
    ("keys", "start", "days"),
    [
        ({"test": 20}, "split.test: 20 leaves too few samples to train on", 20),
        ({"test": "2001-01-21"}, "split.test: 2001-01-21 leaves no steps for that period", 20),
        ({"test": 5, "validation": 15}, "split.validation: 15 leaves too few samples to train on", 15),
    ],
)
def test_a_period_outside_the_record_is_refused(keys, start, days):
    with pytest.raises(SpecError) as error:
        split_record(SplitSpec(**keys), RECORD)
    span = f"{days} days to divide, from 2001-01-01 to 2001-01-{days}"
    assert str(error.value) == f"{start}: there are {span}. Choose a value inside that span, or use a longer record."
