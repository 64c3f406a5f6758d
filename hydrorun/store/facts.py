"""The contents of run.json and sweep.json, with their types."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel, Field

from hydrorun.evaluation.facts import ExperimentFacts


class CopiedFile(BaseModel):
    """A file that the run was fitted on, and keeps a copy of."""

    file: str
    """Its name when it was read."""
    path: str = Field(alias="copy")
    """Where the copy is, from the run's folder."""
    sha256: str


class FolderFacts(BaseModel):
    """What a run and a sweep both state."""

    format: int
    name: str
    started: datetime
    rows: dict[str, int]
    """How many rows each of the folder's tables has."""
    checksums: dict[str, str] = Field(default_factory=dict)
    """The SHA-256 of the model and the tables, by file name. A run of format 1 and a sweep have none."""


class RunFacts(ExperimentFacts, FolderFacts):
    """The contents of run.json."""

    data: list[CopiedFile] = Field(min_length=1)
    """The station's file, then any that are joined to it."""
    archive: CopiedFile | None = None
    """The file of weather forecasts."""
    own_weights: CopiedFile | None = None
    """Pretrained weights other than the bundled ones."""
    versions: dict[str, str] = Field(default_factory=dict)

    @property
    def station_file(self) -> str:
        """The name of the file that holds the target."""
        return self.data[0].file

    @property
    def copies(self) -> list[CopiedFile]:
        """Every file of which the run keeps a copy."""
        return [*self.data, *filter(None, [self.archive, self.own_weights])]


class SweepFacts(FolderFacts):
    """The contents of sweep.json."""

    keys: list[str]
    """The dotted keys that were swept."""
    best: dict[str, str]
    """For each group of trials, where its best run is, from the sweep's folder."""
    plots: dict[str, Any] = Field(default_factory=dict)
    """The spec's `plots` section."""
    notes: list[str] = Field(default_factory=list)
    judged: str = "validation"
    """What the trials were ranked on: "validation", or "cross-validated"."""
    tested: str = ""
    """A few words on how the model that was tested differs from that of the spec as written, if it does."""
