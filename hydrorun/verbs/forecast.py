"""`forecast`: stored runs and the latest data to forecasts with intervals and chances."""

import os
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from pydantic import TypeAdapter, ValidationError

from hydrorun.operation.gauges import Gauge, data_files, find_gauges, is_one_run, weather_file
from hydrorun.operation.latest_record import read_latest
from hydrorun.operation.timing import parse_age, parse_time
from hydrorun.reporting.forecast.tables import by_risk
from hydrorun.spec.data_overrides import data_keys
from hydrorun.spec.errors import InputError, listed, one_of_many
from hydrorun.spec.operation import Threshold, Thresholds
from hydrorun.spec.origin import explain
from hydrorun.store.run import Run
from hydrorun.store.sweep import Sweep
from hydrorun.workflows.outlook import Bulletin, Outlook

__all__ = ["Bulletin", "Outlook", "forecast"]

File = str | os.PathLike[str]


def forecast(
    run: File | Run | Sweep | Sequence[File | Run | Sweep],
    data: File | Sequence[File] | None = None,
    *,
    future: File | None = None,
    thresholds: Mapping[str, Any] | Sequence[float] | float | None = None,
    at: str | datetime | None = None,
    max_age: str | timedelta | None = None,
    overrides: Mapping[str, Any] | None = None,
    device: str = "cpu",
) -> Outlook | Bulletin:
    """Forecast from the end of `data`, or else of the run's own record. Nothing is written until it is asked for.

    One run gives an `Outlook`. A list, a folder of runs or a sweep over stations gives a `Bulletin`, in which a gauge
    that fails stops no other. `data` is the station's file, then one for each joined station; or a folder. `future` is
    a weather forecast, or a folder of them. `thresholds` is as in a spec, and `overrides` has keys of `data` there.
    """
    given = [run] if isinstance(run, str | os.PathLike | Run | Sweep) else list(run)
    files = [data] if isinstance(data, str | os.PathLike) else list(data or [])
    asked, age, keys = _thresholds(thresholds), parse_age(max_age), data_keys(overrides)
    is_one = not isinstance(run, list | tuple) and is_one_run(given[0])
    gauges = find_gauges(given)

    def outlook(gauge: Gauge) -> Outlook:
        own, stored = data_files(gauge.run, files), gauge.run
        until = parse_time(at, stored.step.whole_days, stored.info.get("utc_offset"))
        latest = read_latest(stored, own, keys, until)
        reads_weather = bool(stored.specs[0].get("future"))
        if future and not reads_weather and is_one:
            raise InputError(
                f"--future: {stored.name} was fitted without weather forecasts. Add future: [rain] to its spec, and "
                "fit it again."
            )

        from hydrorun.operation.issuing import Request, issue_forecast  # torch loads once the files are found sound
        from hydrorun.store.model import load_forecaster

        weather = weather_file(stored, future, own) if future and reads_weather else None
        issued = issue_forecast(stored, load_forecaster(stored, device), latest, Request(weather, asked, until, age))
        return Outlook(**vars(issued), older_runs=gauge.older)

    if is_one:
        for error in gauges.failures.values():
            raise error
        return outlook(gauges.found[0])
    outlooks = []
    for gauge in gauges.found:
        with one_of_many(gauge.run.name, gauges.failures):
            outlooks.append(outlook(gauge))
    if future and (without := [each.run.name for each in outlooks if not each.run.specs[0].get("future")]):
        gauges.notes.append(f"Fitted without future, and so using no weather forecast: {listed(without)}.")
    return Bulletin(by_risk(outlooks), gauges.failures, gauges.notes)


def _thresholds(given: Any) -> dict[str, Threshold]:
    try:
        return {} if given is None else TypeAdapter(Thresholds).validate_python(given)
    except ValidationError as error:
        raise InputError(f"--threshold: {explain(error.errors()[0])[1]}") from None
