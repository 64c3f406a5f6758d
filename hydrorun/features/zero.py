"""Where a forecaster takes a value below 0 as 0, so that the user can be told."""

from typing import NamedTuple

from hydrorun.core.arrays import Mask
from hydrorun.core.wording import listed
from hydrorun.features.encoding import Encoding
from hydrorun.stations.kinds import well_below_zero
from hydrorun.stations.record import Record


class Cut(NamedTuple):
    """Two clauses for a message about a column that is cut at 0."""

    effect: str
    remedy: str
    """What to do if its values below 0 are real."""


def really_below_zero(record: Record, column: str) -> Mask:
    """The steps at which a column is below 0. A flow's readings a hair below are only noise, and do not count."""
    values = record.observed[column]
    return well_below_zero(values) if record.kind_of(column).is_flow else values < 0


def why_cut_at_zero(encoding: Encoding, column: str) -> Cut | None:
    """How the forecaster with this encoding cuts a column at 0. None if it does not."""
    spec, is_target = encoding.spec, column == encoding.spec.data.target
    names = [name for name in encoding.transforms[column].names if name in ("sqrt", "log")]
    remedies = [f"remove {name} from transform" for name in names]
    if is_target and spec.network:
        remedies.append("use a model without the pretrained network")
    if is_target and encoding.is_floored:
        remedies.append("set data.kind to level or signed")
    if not remedies:
        return None
    effect = "no forecast goes below 0" if is_target else "the model reads such a value as 0"
    if is_target and (names or spec.network):
        effect = f"the model reads such a value as 0, and {effect}"
    return Cut(effect, listed(remedies))
