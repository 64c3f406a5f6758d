"""About how long studies will take, by the times that their manifests give."""

from collections.abc import Container, Sequence

from hydrorun.core.wording import counted
from hydrorun.studies.plan import Plan

_MINUTES_A_DAY = 24 * 60


def _in_words(minutes: float) -> str:
    """A time to two figures: in days from two days up, in hours from 100 minutes, and else in minutes."""
    if minutes >= 2 * _MINUTES_A_DAY:
        return _rounded(minutes / _MINUTES_A_DAY, "day")
    if minutes >= 100:
        return _rounded(minutes / 60, "hour")
    return _rounded(minutes, "minute")


def _rounded(amount: float, noun: str) -> str:
    """An amount with its noun, as a whole number of two significant figures, and at least 1."""
    return counted(max(1, round(float(f"{amount:.2g}"))), noun)


def _minutes_left(plan: Plan, done: Container[str]) -> float:
    """About how long one core needs for a plan's fits whose keys are not `done`. 0 if its budget gives no time."""
    left = sum(job.measurement.key not in done for job in plan.jobs)
    return left / len(plan.jobs) * (plan.budget.minutes or 0)


def expected_duration(plans: Sequence[Plan], done: Container[str], cores: int) -> str | None:
    """Sentences on how long so many `cores` need for the fits whose keys are not `done`. None if under a minute."""
    if any(plan.budget.minutes is None and plan.budget_name != "quick" for plan in plans):
        return f"There are {sum(len(plan.jobs) for plan in plans):,} fits, whose time is not known beforehand."
    minutes = sum(_minutes_left(plan, done) for plan in plans) / cores
    if minutes < 1:
        return None
    text = f"This should take about {_in_words(minutes)} on {counted(cores, 'core')}, for records of the usual length."
    medium = sum(plan.study.budget("medium").minutes or 0 for plan in plans) / cores
    if 0 < 2 * medium < minutes:
        text += f" --budget medium would take about {_in_words(medium)}."
    return text
