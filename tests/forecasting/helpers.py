"""Specs, parts and forecasters straight from a record, with no file and no run folder."""

import numpy as np
import torch

from hydrorun.core.progress import Progress
from hydrorun.forecasting.forecaster import Forecaster
from hydrorun.forecasting.part import Lesson, Part, training_view
from hydrorun.forecasting.resolving.resolve import resolve_spec
from hydrorun.forecasting.splits import split_record
from hydrorun.spec.experiment import Spec

CPU = torch.device("cpu")


def spec_of(**keys):
    return Spec.model_validate({"data": "river.csv", "model": "linear", **keys})


def resolved(record, **keys):
    """The resolved spec, and the notes."""
    spec = spec_of(**keys)
    return resolve_spec(spec, record, split_record(spec.split, record))


def lesson_of(record, before=(), **keys):
    spec = resolved(record, **keys)[0]
    split = split_record(spec.split, record)
    return Lesson(training_view(spec, record, split), split, before)


def part_of(record, before=(), progress=None, **keys):
    return Part.fit(lesson_of(record, before, **keys), CPU, progress or Progress())


def forecaster_of(record, **keys):
    return Forecaster([part_of(record, **keys)])


def assert_equal(actual, expected):
    """To rounding, with None for NaN, and in the same shape."""
    expected = np.array(expected, dtype=float)
    assert np.shape(actual) == expected.shape
    np.testing.assert_allclose(actual, expected, rtol=1e-9, atol=1e-9)
