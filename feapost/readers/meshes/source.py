"""What each format's module hands over: a mesh as the file has it, and its arrays, unread."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import field
from enum import Enum
from pathlib import Path
from typing import NamedTuple

from feapost._frozen import frozen
from feapost.model.arrays import Floats, Ints
from feapost.model.doubts import Doubt
from feapost.model.errors import FeapostError, InputError
from feapost.model.mesh import Mesh


class Place(Enum):
    """Where an array's values stand, best first."""

    NODE = "node"
    ELEMENT_NODE = "element node"
    CELL = "cell"
    GAUSS_POINT = "integration point"


class Values(NamedTuple):
    """An array's rows. They belong to rows of `points`, cells, or places in `connectivity`."""

    data: Floats  # (r, width)
    rows: Ints | None = None  # None: all of them, in order


@frozen(eq=False)
class Array:
    name: str
    place: Place
    width: int
    read: Callable[[], Values]
    components: tuple[str, ...] = ()  # the names in the file, if any
    convention: tuple[str, ...] = ()  # the format's own order of this many components, if any
    unit: str | None = None  # as written
    caveat: str = ""  # a warning for when `convention` is relied on
    doubts: tuple[Doubt, ...] = ()  # for when it is read as the stress
    on_solids: bool = False  # whether the mesh is known to have no other cells


@frozen(eq=False)
class Step:
    arrays: list[Array]
    step: int | None = None
    increment: int | None = None
    time: float | None = None
    # Where `arrays` are only those of the series' first step: reads this step's own.
    own_arrays: Callable[[], list[Array]] | None = None


@frozen(eq=False)
class RawMesh(Mesh):
    """A mesh that is not checked yet: cells of any VTK type, either way round."""

    regions: Ints | None = None  # (m,) groups that no material spans, where none is numbered


@frozen(eq=False)
class Source:
    format: str
    mesh: Callable[[], RawMesh]
    steps: list[Step]
    length_unit: str | None = None
    companions: tuple[Path, ...] = ()
    warnings: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn whatever a library raises on a bad file into an error for the user."""
    try:
        yield
    except FeapostError:
        raise
    except (Exception, SystemExit) as error:
        cause = " ".join(str(error).split())[:300].rstrip(".") or type(error).__name__
        if isinstance(error, MemoryError):
            cause = "it asks for more memory than there is, or than a file of its size can need"
        if isinstance(error, KeyError):
            cause = f"{cause} is missing or unknown"
        raise InputError(
            f"{path}: cannot be read: {cause}. The file is cut short or damaged, or it is not "
            "what its extension says. Write it again."
        ) from error


def one_piece(path: Path, sign: str, way_out: str) -> Doubt:
    return Doubt("partial_model", f"{path.name} is one piece of a split model: {sign}.", way_out)


def text_of(raw: bytes | str) -> str:
    """A name from a field that is padded with blanks or ended by a zero byte."""
    if isinstance(raw, bytes):
        raw = raw.partition(b"\0")[0].decode(errors="replace")
    return raw.strip()
