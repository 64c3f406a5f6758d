"""Data-driven river forecasting experiments, scored without look-ahead.

The names in `__all__` are the Python interface. They are imported on first use, so that commands which
need neither torch nor matplotlib do not wait for them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hydrorun.version import VERSION as __version__

if TYPE_CHECKING:
    from hydrorun.forecasting.progress import Progress
    from hydrorun.spec.errors import HydrorunError, InputError, RunError
    from hydrorun.store.run import Run, load_run
    from hydrorun.store.sweep import Sweep, load_sweep
    from hydrorun.verbs.audit import audit
    from hydrorun.verbs.compare import compare
    from hydrorun.verbs.examples import examples
    from hydrorun.verbs.fit import fit
    from hydrorun.verbs.forecast import forecast
    from hydrorun.verbs.init import init
    from hydrorun.verbs.inspect import inspect
    from hydrorun.verbs.pretrain import pretrain
    from hydrorun.verbs.report import report
    from hydrorun.verbs.reproduce import reproduce
    from hydrorun.verbs.resume import resume
    from hydrorun.verbs.schema import schema
    from hydrorun.verbs.sweep import sweep
    from hydrorun.verbs.verify import verify

__all__ = [
    "HydrorunError",
    "InputError",
    "Progress",
    "Run",
    "RunError",
    "Sweep",
    "__version__",
    "audit",
    "compare",
    "examples",
    "fit",
    "forecast",
    "init",
    "inspect",
    "load_run",
    "load_sweep",
    "pretrain",
    "report",
    "reproduce",
    "resume",
    "schema",
    "sweep",
    "verify",
]

_HOMES = {
    "HydrorunError": "spec.errors",
    "InputError": "spec.errors",
    "RunError": "spec.errors",
    "Progress": "forecasting.progress",
    "Run": "store.run",
    "load_run": "store.run",
    "Sweep": "store.sweep",
    "load_sweep": "store.sweep",
    "sweep": "verbs.sweep",
    "resume": "verbs.resume",
    "fit": "verbs.fit",
    "forecast": "verbs.forecast",
    "verify": "verbs.verify",
    "pretrain": "verbs.pretrain",
    "init": "verbs.init",
    "inspect": "verbs.inspect",
    "report": "verbs.report",
    "compare": "verbs.compare",
    "examples": "verbs.examples",
    "schema": "verbs.schema",
    "audit": "verbs.audit",
    "reproduce": "verbs.reproduce",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'hydrorun' has no attribute {name!r}")
    return getattr(import_module(f"hydrorun.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
