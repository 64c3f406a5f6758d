"""An experiment's outcome to the files of a run folder."""

import platform
import shutil
from copy import deepcopy
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import safetensors.numpy
import yaml

from hydrorun.evaluation.outcome import Outcome
from hydrorun.network.weights import weights_of
from hydrorun.stations.record import Source
from hydrorun.store import layout
from hydrorun.store.checksums import checksum, checksums_of
from hydrorun.store.folder import Draft, slug
from hydrorun.store.run import StoredRun
from hydrorun.store.tables import write_table
from hydrorun.store.writing import replace_text, write_json
from hydrorun.version import VERSION

_LIBRARIES = ("torch", "numpy", "pandas", "PyWavelets")
"""Those whose versions run.json records."""


def write_outcome(draft: Draft, outcome: Outcome) -> StoredRun:
    """Write an outcome's spec, data, tables and model into a draft, and return the run that they make.

    The plots and the page are derived from that run. Its run.json is written last, when the draft is finished.
    """
    folder = draft.path
    spec = outcome.spec.plain()
    files = _copy_files(folder, outcome)
    if outcome.config:  # that of a search or a selection, whose winner `spec` is
        write_config(folder, _pointing_at(files, spec), layout.WINNER)
    write_config(folder, _pointing_at(files, outcome.config or spec))
    for name, table in outcome.tables.items():
        write_table(table, folder / f"{name}.csv")
    _write_model(folder, outcome, files)
    draft.info |= outcome.facts.plain() | files
    draft.info["versions"] = _versions()
    draft.info["rows"] = {name: len(table) for name, table in outcome.tables.items()}
    draft.info["checksums"] = checksums_of(folder)
    return StoredRun(folder, draft.info)


def write_config(folder: Path, config: dict[str, Any], name: str = layout.CONFIG) -> None:
    """Write a spec's values as the YAML file `name` in `folder`, with the keys in their own order."""
    text = yaml.safe_dump(config, sort_keys=False, allow_unicode=True, default_flow_style=None, width=100)
    replace_text(folder / name, text)


def _write_model(folder: Path, outcome: Outcome, files: dict[str, Any]) -> None:
    """Write the model's description, its arrays and any fuzzy rules. Its specs name the run's copies of the `files`."""
    if outcome.rules:
        write_json(folder / layout.RULES, outcome.rules, indent=None)
    model = deepcopy(outcome.model)
    for part in model.get("parts") or [model]:
        part["spec"] = _pointing_at(files, part["spec"])
    write_json(folder / layout.MODEL, {"format": layout.FORMAT, **model})
    arrays = {name: np.ascontiguousarray(array) for name, array in outcome.arrays.items()}
    (folder / layout.ARRAYS).write_bytes(safetensors.numpy.save(arrays))


def _versions() -> dict[str, str]:
    """The versions of hydrorun, of Python and of the libraries that a run's numbers depend on."""
    libraries = {name: version(name) for name in _LIBRARIES}
    return {"hydrorun": VERSION, "python": platform.python_version(), **libraries}


def _copy_files(folder: Path, outcome: Outcome) -> dict[str, Any]:
    """Copy the files that were fitted on into the run's folder. Returns their entries for run.json, by kind."""
    shutil.rmtree(folder / layout.DATA, ignore_errors=True)  # left by an attempt that is being resumed
    (folder / layout.DATA).mkdir()
    files: dict[str, Any] = {"data": [_copy(folder, source, "-joined") for source in outcome.sources]}
    if outcome.archive:
        files["archive"] = _copy(folder, outcome.archive, "-forecasts")
    network = outcome.spec.network
    if network and network.weights:
        path = weights_of(network).path
        files["own_weights"] = _copy(folder, Source(path.name, path.read_bytes()), "-pretrained")
    return files


def _copy(folder: Path, source: Source, if_taken: str) -> dict[str, str]:
    """Copy one file, as it was read, into the run's folder of data. Returns its entry for run.json.

    `if_taken` is added to the copy's name for as long as another file there has that name.
    """
    name = Path(source.name)
    stem = slug(name.stem)
    suffix = f".{slug(name.suffix)}" if name.suffix else ""
    while (folder / layout.DATA / f"{stem}{suffix}").exists():
        stem += if_taken
    copy = f"{layout.DATA}/{stem}{suffix}"
    (folder / copy).write_bytes(source.content)
    return {"file": source.name, "copy": copy, "sha256": checksum(source.content)}


def _pointing_at(files: dict[str, Any], config: dict[str, Any]) -> dict[str, Any]:
    """A copy of the spec `config` that names the run's copies of its files. `files` are their entries in run.json."""
    config = deepcopy(config)
    for entry, section in zip(files["data"], [config["data"], *config["data"]["join"]], strict=True):
        if section["path"]:  # a generated record has none
            section["path"] = entry["copy"]
    if "archive" in files:
        config["future"]["archive"] = files["archive"]["copy"]
    if "own_weights" in files:
        network = config["model"].get("pretrained") or config["model"]  # in a blend, or alone
        network["weights"] = files["own_weights"]["copy"]
    return config
