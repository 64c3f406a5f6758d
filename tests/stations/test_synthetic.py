import numpy as np
import pytest

from hydrorun.spec.data import MackeyGlassSpec
from hydrorun.stations.columns import DIMENSIONLESS, Column
from hydrorun.stations.synthetic import generate, mackey_glass
from tests.stations.builders import texts_of


def exact(t, tau, start):
    """Up to τ the series only decays. Up to 2τ it adds an integral over that decay, taken here by Gauss's rule."""
    decay = start * np.exp(-0.1 * t)
    if t <= tau:
        return decay
    nodes, weights = np.polynomial.legendre.leggauss(60)
    since = (nodes + 1) * (t - tau) / 2
    delayed = start * np.exp(-0.1 * since)
    return decay + (t - tau) / 2 * weights @ (np.exp(-0.1 * (t - tau - since)) * 0.2 * delayed / (1 + delayed**10))


def test_the_series_follows_the_exact_solution_for_two_delays():
    assert mackey_glass(35) == pytest.approx([exact(t, 17, 1.2) for t in range(35)], abs=1e-8)
    assert mackey_glass(11, tau=5, start=0.9) == pytest.approx([exact(t, 5, 0.9) for t in range(11)], abs=1e-8)


def test_a_generated_record_is_hourly_and_starts_at_the_first_t():
    record = generate(MackeyGlassSpec(first=3, length=2, tau=2, x0=0.5))
    first, second = record.observed["x"].tolist()
    assert [first, second] == pytest.approx([exact(3, 2, 0.5), exact(4, 2, 0.5)], abs=1e-8)
    assert texts_of(record.times) == texts_of(record.issued) == ["2000-01-01T03:00:00", "2000-01-01T04:00:00"]
    assert (record.file, record.target) == ("mackey-glass.csv", "x")
    assert record.columns == {"x": Column("x", unit=DIMENSIONLESS)}
    assert record.sources[0].content.decode() == f"date,x\n2000-01-01 03:00:00,{first}\n2000-01-01 04:00:00,{second}\n"
