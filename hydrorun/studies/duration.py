"""About how long studies will take, by the times that their manifests give."""

from collections.abc import Container, Sequence

from hydrorun.core.wording import counted
from hydrorun.studies.plan import Plan

_UNITS = ((2 * 24 * 60, 24 * 60, "day"), (100, 60, "hour"), (0, 1, "minute"))
"""From how many minutes each serves, its minutes, and its name."""


def _span(minutes: float) -> str:
    size, noun = next((size, noun) for least, size, noun in _UNITS if minutes >= least)
    return counted(max(1, round(float(f"{minutes / size:.2g}"))), noun)


def expected_duration(plans: Sequence[Plan], done: Container[str], cores: int) -> str | None:
    """Sentences on the fits that are not `done`; None where that is under a minute."""
    left = {plan: sum(job.measurement.key not in done for job in plan.jobs) / len(plan.jobs) for plan in plans}
    if any(plan.budget.minutes is None and plan.budget_name != "quick" for plan in plans):
        return f"There are {sum(len(plan.jobs) for plan in plans):,} fits, whose time is not known beforehand."
    minutes = sum(share * (plan.budget.minutes or 0) for plan, share in left.items()) / cores
    if minutes < 1:
        return None
    sentence = f"This should take about {_span(minutes)} on {counted(cores, 'core')}, for records of the usual length."
    medium = sum(plan.study.budget("medium").minutes or 0 for plan in plans) / cores
    return sentence + f" --budget medium would take about {_span(medium)}." * (0 < 2 * medium < minutes)
