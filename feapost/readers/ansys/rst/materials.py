"""What a result file says of the solver's materials."""

from typing import NamedTuple

import numpy as np

from feapost.readers.ansys.rst.headers import Header
from feapost.readers.ansys.rst.records import RecordFile

_MARK, _HEAD, _TAIL = -101, 3, 2  # the table's first word, and its words round the materials
# Places in a material's row, which is its number and then a pointer for each property.
_MODULUS, _FIRST_TABLE, _PLASTIC, _STRENGTH_LIMITS = 1, 83, 101, 163
_TEMPERATURES = 100  # a property's record has room for these before its values


class Materials(NamedTuple):
    moduli: tuple[float, ...] = ()  # EX, at the first temperature
    plastic: tuple[int, ...] = ()  # the numbers of those with TB,PLASTIC
    with_tables: tuple[int, ...] = ()  # of those with any TB table, which may be one of plasticity


def read_materials(file: RecordFile, geometry: Header, used: set[int]) -> Materials:
    """Of the materials `used`. The table of an old release tells nothing."""
    start, count = geometry["MAT"], geometry["nummat"]
    if not start or count < 1:
        return Materials()
    table = file.read(start)
    width = (
        1 + geometry["nMatProp"] if geometry["nMatProp"] else (len(table) - _HEAD - _TAIL) // count
    )
    if width <= _PLASTIC or len(table) < _HEAD + count * width or table[0] != _MARK:
        return Materials()
    rows = table[_HEAD : _HEAD + count * width].reshape(count, width)
    rows = rows[np.isin(rows[:, 0], list(used))]
    records = [file.read(start + offset) for offset in rows[:, _MODULUS].tolist() if offset]
    moduli = {float(record[_TEMPERATURES]) for record in records if len(record) > _TEMPERATURES}
    tables = [place for place in range(_FIRST_TABLE, width) if place != _STRENGTH_LIMITS]
    return Materials(
        tuple(sorted(modulus for modulus in moduli if 0 < modulus < np.inf)),
        tuple(rows[rows[:, _PLASTIC] != 0, 0].tolist()),
        tuple(rows[rows[:, tables].any(1), 0].tolist()),
    )
