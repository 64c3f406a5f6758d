"""`Progress` under the module name that users' scripts import it from."""

from hydrorun.core.progress import Progress

__all__ = ["Progress"]
