"""Which column of a record is shown as its rain."""

from hydrorun.stations.record import Record


def rain_of(record: Record) -> str | None:
    rains = (
        name for name, values in record.observed.items() if record.columns[name].kind == "rain" and (values > 0).any()
    )
    return next((name for name in rains if name != record.target), None)
