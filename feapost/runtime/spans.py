"""Fields computed span by span, straight into arrays for the whole model."""

import threading
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from feapost.model.arrays import Fields, Floats
from feapost.model.fields import FieldName
from feapost.runtime.spill import spill_for
from feapost.runtime.threads import parallel

if TYPE_CHECKING:
    from feapost.runtime.array_file import ArrayFile


class FieldStore:
    """Arrays for `count` rows that take their names and shapes from the first span put in.

    If they are `final`, which means that nothing will change them, they may be spilled. The safety
    factor never is: the search for hot spots reads it at random.
    """

    def __init__(self, count: int, final: bool = False) -> None:
        self._targets: dict[FieldName, Floats | ArrayFile] = {}
        self._count, self._spill = count, spill_for(count) if final else None
        self._lock = threading.Lock()

    def put(self, rows: slice, part: Fields) -> None:
        with self._lock:
            if not self._targets:
                self._targets = {name: self._target(name, values) for name, values in part.items()}
        for name, values in part.items():
            if isinstance(target := self._targets[name], np.ndarray):
                _copy(values, target[rows])
            else:
                target.put(rows.start, values if values.ndim == 1 else _by_rows(values))

    @cached_property
    def fields(self) -> Fields:
        """Ask for them once every span has been put."""
        return {
            name: target if isinstance(target, np.ndarray) else target.array()
            for name, target in self._targets.items()
        }

    def _target(self, name: FieldName, like: Floats) -> "Floats | ArrayFile":
        if self._spill and name != "safety_factor":
            return self._spill.file_for(self._count, like)
        return np.empty((self._count, *like.shape[1:]), like.dtype)


def _copy(values: Floats, target: Floats) -> Floats:
    """Kernels give a vector's components one after the other, which NumPy would copy in threes."""
    if values.ndim == 2 and not values.flags.c_contiguous:
        for column in range(values.shape[1]):
            target[:, column] = values[:, column]
    else:
        target[...] = values
    return target


def _by_rows(values: Floats) -> Floats:
    return _copy(values, np.empty(values.shape, values.dtype))


def fields_by_span(
    work: Callable[[slice], Fields], count: int, span: int, final: bool = False
) -> Fields:
    """Join `work(rows)` over all spans of `count` rows, computed on the thread pool."""
    if count <= span:
        return work(slice(0, count))
    store = FieldStore(count, final)
    parallel(
        lambda start, stop: store.put(slice(start, stop), work(slice(start, stop))), count, span
    )
    return store.fields
