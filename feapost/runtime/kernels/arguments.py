"""A kernel's arguments as the types that choose its machine code, and as the words that it reads.

The words, eight bytes each, are the parameters of numba's calling convention in order. An array
is two null pointers, its size, item size and address, its shape and its strides.
"""

import ctypes
from typing import Any

import numpy as np

# A number's is its letter in `struct`. The others are
#   (ARRAY, letter, dimensions, layout, writeable),
#   (POINTER, letter), and
#   (TUPLE, class, names of the fields, kinds of the items).
Kind = Any
Kinds = tuple[Kind, ...]
ARRAY, POINTER, TUPLE = "array", "pointer", "tuple"

DTYPES = {letter: np.dtype(letter) for letter in "?bBhHiIqQfd"}
LETTERS = {dtype: letter for letter, dtype in DTYPES.items()}
_NUMBERS: dict[type, str] = {bool: "?", int: "q", float: "d"}
_NUMBERS |= {np.dtype(code).type: LETTERS[np.dtype(code)] for code in [*DTYPES, "l", "L"]}

# An array's address is the first member of its C struct. `ctypes.data` takes five times as long.
_DATA, _word_at = object.__basicsize__, ctypes.c_size_t.from_address


def describe(values: tuple[Any, ...], words: list[Any]) -> Kinds:
    """The kinds of `values`. Their words are appended to `words`."""
    kinds: list[Kind] = []
    for value in values:
        if letter := _NUMBERS.get(type(value)):
            words.append(value)
            kinds.append(letter)
        elif isinstance(value, np.ndarray) and (letter := LETTERS.get(value.dtype)):
            flags = value.flags
            layout = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
            words += (0, 0, value.size, value.itemsize, _word_at(id(value) + _DATA).value)
            words += value.shape + value.strides
            kinds.append((ARRAY, letter, value.ndim, layout, flags.writeable))
        elif isinstance(value, tuple):
            fields = getattr(value, "_fields", ())
            kinds.append((TUPLE, type(value), fields, describe(value, words)))
        else:
            raise TypeError(f"A kernel cannot take {getattr(value, 'dtype', type(value))!r}.")
    return tuple(kinds)


def letters(kinds: Kinds) -> str:
    """The letter of each word, where P is a pointer."""
    found = ""
    for kind in kinds:
        if isinstance(kind, str):
            found += kind
        elif kind[0] == ARRAY:
            found += "PPqqP" + "qq" * kind[2]
        else:
            found += "P" if kind[0] == POINTER else letters(kind[3])
    return found


def packing(kinds: Kinds) -> str:
    """The format with which `struct` packs the words."""
    return "".join(f"{letter}0q" for letter in letters(kinds))
