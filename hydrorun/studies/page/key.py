"""What each source of figures means, and how it is drawn."""

from typing import NamedTuple

from hydrorun.reporting.drawing.style import COLOURS, OBSERVED
from hydrorun.studies.results import BASELINES, HONEST_SOURCES, Results, source_name


class Look(NamedTuple):
    """How a source of figures is drawn, in matplotlib's terms, with its `meaning` for the page's key."""

    colour: str
    marker: str
    line: str
    meaning: str
    label: str = ""


LOOK_AHEAD = "reproduced, with look-ahead"
LOOKS = {
    "published": Look(
        OBSERVED,
        "D",
        "-",
        "as the paper prints it, for its own record and protocol. A black hydrograph is the observed flow",
    ),
    "reproduced": Look("#56B4E9", "o", "-", "by the paper's protocol, for a model without a decomposition"),
    LOOK_AHEAD: Look(
        COLOURS["look-ahead"], "o", "-", "by the paper's protocol, whose decomposition reads the whole record"
    ),
    "live": Look(COLOURS["model"], "X", "-", "the same fitted model, fed from the past alone"),
    "causal": Look(COLOURS["linear"], "s", "-", "the design fitted again on a decomposition of the past"),
    "same_memory": Look(
        "#E69F00",
        "^",
        "-",
        "the design fitted again with no decomposition, but with trailing means that reach as far back",
    ),
    "persistence": Look(COLOURS["persistence"], "", "--", "the flow at the issue time, repeated"),
    "climatology": Look(COLOURS["climatology"], "", ":", "the training period's mean for the time of year"),
    "recipe": Look(
        "#CC79A7", "", "-.", "what hydrorun init writes for this record, with all its columns: an honest forecast"
    ),
}


def look_of(source: str, is_leaky: bool = False) -> Look:
    """The look of a source, with its label. `is_leaky` says whether the model has a whole-record decomposition."""
    source = LOOK_AHEAD if is_leaky and source == "reproduced" else source
    name = source_name(source)
    return LOOKS[source]._replace(label=name if source == "recipe" else name.capitalize())


def key_of(results: Results) -> list[Look]:
    """The look of each source that a study's page shows."""
    sources = ["published", "reproduced"]
    if results.leaky:
        sources += [LOOK_AHEAD, *HONEST_SOURCES]
    return [look_of(source) for source in (*sources, *BASELINES)]
