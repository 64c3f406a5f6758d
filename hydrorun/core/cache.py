"""Caching decompositions and other costly arrays, so that the trials and folds in one process share them."""

import functools
import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import ParamSpec

import numpy as np

from hydrorun.core.arrays import Array

P = ParamSpec("P")

_MOST_BYTES = 200_000_000
_results: OrderedDict[tuple[object, ...], Array] = OrderedDict()
_lock = threading.Lock()


def _key(argument: object) -> object:
    """What stands for an argument in the cache. An array is known by its contents, never by its identity."""
    if isinstance(argument, np.ndarray):
        return argument.shape, hashlib.sha1(argument.tobytes(), usedforsecurity=False).digest()
    return argument


def forget() -> None:
    """Empty the cache."""
    with _lock:
        _results.clear()


def cached(function: Callable[P, Array]) -> Callable[P, Array]:
    """A decorator for a pure function of arrays and hashable values. Its results become read-only."""

    @functools.wraps(function)
    def recall(*args: P.args, **kwargs: P.kwargs) -> Array:
        key = (function, *map(_key, args), *((name, _key(value)) for name, value in kwargs.items()))
        with _lock:
            if key in _results:
                _results.move_to_end(key)
                return _results[key]
        result = function(*args, **kwargs)
        result.flags.writeable = False
        with _lock:
            _results[key] = result
            while len(_results) > 1000 or sum(each.nbytes for each in _results.values()) > _MOST_BYTES:
                _results.popitem(last=False)
        return result

    return recall
