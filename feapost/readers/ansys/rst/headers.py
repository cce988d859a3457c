"""The headers of a result file, under the names of Ansys's description of it, `fdresu.inc`."""

from collections.abc import Mapping

from feapost.model.arrays import Ints
from feapost.readers.ansys.refusals import damaged

# Each item's position from 1, as the description counts. A pointer has a low and a high word.
Layout = Mapping[str, int | tuple[int, int]]
RESULT: Layout = {
    "nnod": 3,
    "resmax": 4,
    "kan": 8,
    "nsets": 9,
    "DSI": (11, 41),
    "TIM": (12, 42),
    "LSP": (13, 43),
    "GEO": (16, 47),
    "nSector": 21,
    "End": (23, 24),
    "cpxrst": 33,
    "extopt": 34,
    "nlgeom": 35,
    "kPerturb": 38,
    "rstsprs": 40,
    "Glbnnod": 49,
    "GNOD": (50, 51),
    "PSDkey": 54,
}
GEOMETRY: Layout = {
    "maxety": 2,
    "nnod": 4,
    "nelm": 5,
    "maxsec": 12,
    "nummat": 14,
    "ETY": (21, 22),
    "LOC": (27, 28),
    "EID": (29, 30),
    "SEC": (33, 34),
    "MAT": (35, 36),
    "GNOD": (44, 45),
    "maxcomp": 49,
    "COMP": (51, 52),
    "nMatProp": 53,
    "nStage": 54,
    "mapFlag": 65,
}
SOLUTION: Layout = {
    "rxtrap": 16,
    "kcmplx": 19,
    "ESL": (119, 120),
    "sizeDEAD": 123,
    "DEAD": (124, 125),
    "PrinKey": 126,
    "AvailData": 147,
    "GEO": (149, 150),
}
_MOST_ITEMS = 200


class Header(dict[str, int]):
    """An older release writes fewer items, and the others are 0."""

    def __init__(self, record: Ints, layout: Layout) -> None:
        if record.dtype.kind != "i":
            raise damaged("a header is out of place")
        items = [0, *record[:_MOST_ITEMS].tolist(), *[0] * _MOST_ITEMS]
        for name, at in layout.items():
            self[name] = items[at] if isinstance(at, int) else long(items[at[0]], items[at[1]])


def long(low: int, high: int) -> int:
    return (low & 0xFFFFFFFF) + (high << 32)


def text(words: Ints) -> str:
    return words.astype(">i4").tobytes().decode("latin-1").strip("\0 ")
