"""The array types in signatures, the layout of a stress tensor, and passes over long arrays.

The passes hold one piece at a time. They make no temporary as long as the array, and leave none of
it in memory if `runtime.spill` keeps it in a file.
"""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from feapost.model.fields import FieldName

Floats = NDArray[Any]  # float32 or float64
Ints = NDArray[Any]
Mask = NDArray[Any]
Fields = dict["FieldName", NDArray[Any]]  # result arrays by their VTU name, one row a node

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "xz")
PIECE = 1 << 17  # rows


def matrix(stress: Floats) -> Floats:
    return stress[np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])]


def mises(stress: Floats) -> Floats:
    """The von Mises intensity of (n, 6) tensors."""
    xx, yy, zz, xy, yz, xz = stress.T
    normal = (xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2
    return np.sqrt(0.5 * normal + 3 * (xy * xy + yz * yz + xz * xz))


def mises_coordinates(stress: Floats) -> Floats:
    """(n, 6) tensors as vectors whose length is the von Mises intensity. The last entry, a
    thousandth of the mean normal stress, gives a purely hydrostatic tensor a direction too."""
    xx, yy, zz, xy, yz, xz = np.asarray(stress, np.float64).T
    deviator = (3**0.5 * x for x in ((yy - zz) / 2, xy, yz, xz))
    return np.stack([xx - (yy + zz) / 2, *deviator, (xx + yy + zz) / 3000], axis=-1)


def _mapping_of(values: NDArray[Any]) -> Any:
    """None unless the array is spilled, or is a view of one that is."""
    owner: Any = values
    while isinstance(owner, np.ndarray):
        owner = owner.base
    return owner if hasattr(owner, "drop_pages") else None


def let_go(*arrays: NDArray[Any]) -> None:
    """Take those of the arrays that are spilled out of memory. They come back as they are read."""
    for values in arrays:
        if (mapping := _mapping_of(values)) is not None:
            mapping.drop_pages()


def pieces(*arrays: NDArray[Any]) -> Iterator[slice]:
    """The rows of each piece of arrays that are equally long."""
    count = len(arrays[0])
    for start in range(0, count, PIECE):
        try:
            yield slice(start, min(start + PIECE, count))
        finally:
            let_go(*arrays)


def taken(values: NDArray[Any], rows: Ints | slice) -> NDArray[Any]:
    """`values[rows]`. The system maps up to 2 MB round each row that is read from a file, so a few
    hundred scattered ones would bring a spilled array into memory whole."""
    if _mapping_of(values) is None:
        return values[rows]
    if isinstance(rows, slice):
        found = values[rows].copy()
        let_go(values)
        return found
    wanted = np.ravel(rows)
    found = np.empty((len(wanted), *values.shape[1:]), values.dtype)
    order = np.argsort(wanted, kind="stable")
    for places in np.split(order, np.flatnonzero(np.diff(wanted[order] // PIECE)) + 1):
        found[places] = values[wanted[places]]
        let_go(values)
    return found.reshape(*np.shape(rows), *values.shape[1:])


def mask_of(test: Callable[..., Any], *arrays: NDArray[Any]) -> Mask:
    """`test(*arrays)`, for a test that goes row by row."""
    mask = np.empty(len(arrays[0]), bool)
    for rows in pieces(*arrays):
        mask[rows] = test(*(values[rows] for values in arrays))
    return mask


def rows_where(test: Callable[..., Mask], *arrays: NDArray[Any]) -> Ints:
    """`np.flatnonzero(test(*arrays))`."""
    found = [
        rows.start + np.flatnonzero(test(*(values[rows] for values in arrays)))
        for rows in pieces(*arrays)
    ]
    return np.concatenate([np.empty(0, np.int64), *found])


def count_nan(values: Floats) -> int:
    return sum(int(np.count_nonzero(np.isnan(values[rows]))) for rows in pieces(values))


def highest(values: Floats) -> float:
    """Of the numbers that are not NaN; NaN if there is none."""
    return _extreme(np.fmax, values)


def lowest(values: Floats) -> float:
    return _extreme(np.fmin, values)


def _extreme(pick: np.ufunc, values: Floats) -> float:
    each = [pick.reduce(values[rows], axis=None) for rows in pieces(values)]
    return float(pick.reduce([np.nan, *each]))


def same(one: Ints, other: Ints) -> bool:
    """`np.array_equal`."""
    return one is other or (
        one.shape == other.shape
        and all(np.array_equal(one[rows], other[rows]) for rows in pieces(one, other))
    )


def ascending(ids: Ints) -> bool:
    """Whether each is above the one before."""
    before, after = ids[:-1], ids[1:]
    return all((after[rows] > before[rows]).all() for rows in pieces(after))
