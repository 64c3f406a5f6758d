"""`forecast`: stored runs and the latest data to forecasts with intervals and chances."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import TypeAdapter, ValidationError

from hydrorun.api.arguments import File
from hydrorun.api.outlook import Bulletin, Outlook
from hydrorun.api.results import Run, Sweep
from hydrorun.core.errors import InputError, one_of_many
from hydrorun.core.progress import Progress
from hydrorun.core.wording import listed
from hydrorun.core.workers.base import Task
from hydrorun.core.workers.opening import every_core, open_workers
from hydrorun.operation.finding import GaugeFile, GaugeRuns, Gauges, data_files, find_gauges, is_one_run, weather_file
from hydrorun.operation.gauge import Gauge
from hydrorun.operation.latest_record import read_latest, read_station_file
from hydrorun.operation.timing import parse_age, parse_time
from hydrorun.reporting.forecast.tables import by_risk
from hydrorun.spec.data_overrides import data_keys
from hydrorun.spec.frames import Table, as_file, as_files, latest_files, one_or_many
from hydrorun.spec.operation import Threshold, Thresholds
from hydrorun.spec.origin import explain
from hydrorun.stations.weather.archive import file_for
from hydrorun.store.run import StoredRun

__all__ = ["Bulletin", "Outlook", "forecast"]


_GAUGES_FOR_A_PROCESS = 20
"""One more process is started for every so many gauges. Fewer do not repay its imports."""


@dataclass(frozen=True)
class Asked:
    """The options of `forecast`, which serve for every gauge."""

    data: list[File]
    future: Path | None
    thresholds: dict[str, Threshold]
    at: str | datetime | None
    max_age: pd.Timedelta | None
    overrides: dict[str, Any]
    device: str


def forecast(
    run: "Table | Run | Sweep | Sequence[Table | Run | Sweep]",
    data: "Table | Sequence[Table] | None" = None,
    *,
    future: "Table | None" = None,
    thresholds: Mapping[str, Any] | Sequence[float] | float | None = None,
    at: str | datetime | None = None,
    max_age: str | timedelta | None = None,
    horizons: Sequence[int] | None = None,
    weights: File | None = None,
    overrides: Mapping[str, Any] | None = None,
    device: str = "cpu",
    jobs: int | None = None,
    draw: bool = False,
) -> Outlook | Bulletin:
    """Forecast from the end of `data`, or else of the run's own record. Nothing is written until it is asked for.

    One run gives an `Outlook`. A list, a folder of runs or a sweep over stations gives a `Bulletin`, in which a gauge
    that fails stops no other. `data` is the station's file, then one for each joined station; or a folder. `future` is
    a weather forecast, or a folder of them. `thresholds` is as in a spec, and `overrides` has keys of `data` there.

    A station file in the place of a run is forecast by the pretrained network, with these `horizons` and `weights`.
    A DataFrame may stand for any of the files.
    Many gauges are shared among `jobs` processes; with `draw`, those also draw the charts for the bulletin's page.
    """
    given = _runs_and_files(run)
    files, overruled = latest_files(data)
    weather = None if future is None else as_file(future, name="weather-forecasts").expanduser()
    is_one = not isinstance(run, list | tuple) and is_one_run(given[0])
    gauges = find_gauges(given)
    _check_options(gauges, files, horizons, weights)
    asked = Asked(
        data=list(files),
        future=weather,
        thresholds=_thresholds(thresholds),
        at=at,
        max_age=parse_age(max_age),
        overrides=overruled | data_keys(overrides),
        device=device,
    )
    tasks = [(gauge.name, partial(from_run, gauge, asked)) for gauge in gauges.found]
    tasks += [(station.name, partial(from_file, station, asked, horizons, weights)) for station in gauges.stations]
    without_weather = [gauge.name for gauge in gauges.found if weather and not _reads_weather(gauge.run)]
    if is_one:
        if gauges.failures:
            raise next(iter(gauges.failures.values()))
        if without_weather:
            raise InputError(
                f"--future: {without_weather[0]} was fitted without weather forecasts. Add future: [rain] to its spec, "
                "and fit it again."
            )
        _, only_task = tasks[0]
        return only_task()
    outlooks = each_gauge(tasks, gauges.failures, jobs, draw)
    if without_weather:
        gauges.notes.append(f"Fitted without future, and so using no weather forecast: {listed(without_weather)}.")
    return Bulletin(by_risk(outlooks), gauges.failures, gauges.notes)


def _check_options(gauges: Gauges, data: list[Path], horizons: Sequence[int] | None, weights: File | None) -> None:
    """Refuse options that do not go with the runs, or the station files, that were named as the `gauges`."""
    if gauges.files and data:
        raise InputError(f"--data goes with a run, and {gauges.files[0]} is a file. Name the latest file itself.")
    if gauges.found and (horizons or weights):
        raise InputError("--horizons and --weights go with station files. A run has its own.")
    if horizons is not None and (not horizons or min(horizons) < 1):
        raise InputError("--horizons: give numbers of days from 1 up, such as 1,2,3.")


def _runs_and_files(given: Any) -> list[Path | Run | Sweep]:
    """The first argument of `forecast` as a list, in which each DataFrame has become a file."""
    items = one_or_many(given)
    files = iter(as_files([item for item in items if not isinstance(item, Run | Sweep)]))
    return [item if isinstance(item, Run | Sweep) else next(files) for item in items]


def _reads_weather(run: StoredRun) -> bool:
    """Whether a run was fitted with weather forecasts. True of a damaged run, which is reported when its turn comes."""
    with suppress(InputError):
        return bool(run.specs[0].get("future"))
    return True


def _thresholds(given: Any) -> dict[str, Threshold]:
    """The thresholds by name, from any form that a spec allows. Raises `InputError` for another form."""
    try:
        return {} if given is None else TypeAdapter(Thresholds).validate_python(given)
    except ValidationError as error:
        raise InputError(f"--threshold: {explain(error.errors()[0])[1]}") from None


def from_run(runs: GaugeRuns, asked: Asked) -> Outlook:
    """One gauge's forecast from its newest run. torch is imported only once the files are found sound."""
    run = runs.run
    files = data_files(run, asked.data)
    until = parse_time(asked.at, run.step.whole_days, run.facts.utc_offset)
    latest = read_latest(run, files, asked.overrides, until, has_namesake=runs.name != run.name).as_of(until)
    weather = weather_file(run, asked.future, files) if asked.future and run.specs[0].get("future") else None

    from hydrorun.operation.issuing import Request, issue_forecast
    from hydrorun.store.model import load_model

    request = Request(weather, asked.thresholds, until, asked.max_age)
    gauge = replace(Gauge.of_run(run, latest.known), name=runs.name)
    issued = issue_forecast(gauge, load_model(run, asked.device), latest, request)
    return Outlook(**vars(issued), older_runs=runs.older)


def from_file(station: GaugeFile, asked: Asked, horizons: Sequence[int] | None, weights: File | None) -> Outlook:
    """The pretrained network's forecast from a station file. torch is imported only once that has been read."""
    file = station.path
    latest = read_station_file(file, asked.overrides, asked.at)
    weather = file_for(asked.future, file) if asked.future and asked.future.is_dir() else asked.future

    from hydrorun.operation.issuing import Request
    from hydrorun.operation.station_file import forecast_from_file, network_spec

    own_weights = Path(weights).expanduser() if weights else None
    spec = network_spec(station.name, latest, horizons, own_weights, with_weather=bool(asked.future))
    until = parse_time(asked.at, True, latest.record.utc_offset)
    request = Request(weather, asked.thresholds, until, asked.max_age)
    return Outlook(**vars(forecast_from_file(spec, latest, request, asked.device)))


def each_gauge(
    tasks: Sequence[tuple[str, Task[Outlook]]], failures: dict[str, Exception], jobs: int | None, draw: bool
) -> list[Outlook]:
    """Run the task of each named gauge, and return the outlooks. The error of one that fails is put in `failures`.

    The tasks are shared among `jobs` processes; by default, as many as pay. With `draw`, those draw the charts too.
    """
    if jobs is None:
        jobs = min(every_core(), max(1, len(tasks) // _GAUGES_FOR_A_PROCESS))
    done = {}
    if jobs != 1:
        with open_workers(jobs, None, "cpu", Progress(), "hydrorun.operation.issuing") as workers:
            done = dict(workers.run([partial(_attempt, task, draw) for _, task in tasks]))
    outlooks = []
    for i, (name, task) in enumerate(tasks):
        with one_of_many(name, failures):
            outlooks.append(done.get(i) or task())
    return outlooks


def _attempt(task: Task[Outlook], draw: bool) -> Outlook | None:
    """Run a gauge's task in a worker, and with `draw` have its outlook keep the bulletin's chart.

    Returns None on any failure. The first process then tries that gauge again, and reports why it fails.
    """
    with suppress(Exception):
        outlook = task()
        if not draw or outlook.small_chart:
            return outlook
    return None
