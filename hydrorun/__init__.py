"""Data-driven river forecasting experiments, scored without look-ahead.

The names in `__all__` are the Python interface. They are imported on first use, so that commands which
need neither torch nor matplotlib do not wait for them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hydrorun.version import VERSION as __version__

if TYPE_CHECKING:
    from hydrorun.api.audit import audit
    from hydrorun.api.compare import compare
    from hydrorun.api.examples import examples
    from hydrorun.api.fit import fit
    from hydrorun.api.forecast import forecast
    from hydrorun.api.init import init
    from hydrorun.api.inspect import inspect
    from hydrorun.api.pretrain import pretrain
    from hydrorun.api.report import report
    from hydrorun.api.reproduce import reproduce
    from hydrorun.api.results import Run, Sweep, load_run, load_sweep
    from hydrorun.api.resume import resume
    from hydrorun.api.schema import schema
    from hydrorun.api.sweep import sweep
    from hydrorun.api.verify import verify
    from hydrorun.core.errors import HydrorunError, InputError, RunError
    from hydrorun.core.progress import Progress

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
    "HydrorunError": "core.errors",
    "InputError": "core.errors",
    "RunError": "core.errors",
    "Progress": "core.progress",
    "Run": "api.results",
    "load_run": "api.results",
    "Sweep": "api.results",
    "load_sweep": "api.results",
    "sweep": "api.sweep",
    "resume": "api.resume",
    "fit": "api.fit",
    "forecast": "api.forecast",
    "verify": "api.verify",
    "pretrain": "api.pretrain",
    "init": "api.init",
    "inspect": "api.inspect",
    "report": "api.report",
    "compare": "api.compare",
    "examples": "api.examples",
    "schema": "api.schema",
    "audit": "api.audit",
    "reproduce": "api.reproduce",
}
"""The module that defines each name, from which it is imported on first use."""


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'hydrorun' has no attribute {name!r}")
    return getattr(import_module(f"hydrorun.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
