"""What a reader returns: a file's mesh and stress sets, in its own units, parsed on demand."""

from collections.abc import Callable
from dataclasses import field, replace
from pathlib import Path

import numpy as np

from feapost._frozen import frozen
from feapost.model.arrays import Floats, Ints
from feapost.model.doubts import Doubt
from feapost.model.mesh import Mesh, rows_of

# The bits of a node's flags in `Conditions`. Stores keep them, so their values are fixed.
HELD = 7  # 1, 2 and 4: along the first, second and third axis
LOCAL = 8  # its axes are its own
RIGID = 16  # it is held by a rigid body or a kinematic coupling
LOADED = 32  # by a nodal force or moment, or by a distributing coupling
SHELL = 64  # the model has shells
EXPANDED = 128  # the solver made it of a node of a shell, a beam or a plane element
FOLD = 256  # shells meet there at a sharp angle

NO_SET = -1
FOLD_ANGLE = 50  # degrees; our choice: a right-angled bend of two facets turns by 45


@frozen
class ReadOptions:
    """What the user says about a file that the file itself leaves open.

    Each is a key of `[cases]`, a flag of the same name and a keyword of `feapost.read`.
    """

    stress_array: str | None = None  # the array, or the workbook's sheet, that holds the tensor
    component_order: tuple[str, ...] | None = None  # such as ("xx", "yy", "zz", "xy", "xz", "yz")
    encoding: str | None = None
    decimal: str | None = None  # "." or ","
    unfinished: bool | None = None  # read a .frd that lacks its end mark


@frozen(eq=False)
class Records:
    """The rows of one stress set: a node id and a tensor, xx yy zz xy yz xz, in global axes.

    A node without stress has no row. A node has several rows where it has several stresses (one a
    body, material or shell face), in an order that is the same for every set of the model.
    """

    node_ids: Ints  # (r,) int64
    read: Callable[[int, int], Floats]  # rows start:stop as (stop - start, 6); thread-safe
    streamed: bool = False  # whether `read` goes to the file, holding nothing between calls
    materials: Ints | None = None  # (r,) the solver's material number of each row
    warnings: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()  # the faces or bodies in the order of a node's rows, if named
    plane: bool = False  # whether the file lacks yz and xz, which are then zero
    doubts: tuple[Doubt, ...] = ()
    # The order of the file's columns, where neither the file nor the user has named it.
    assumed_order: tuple[str, ...] = ()
    spooled: bool = False  # streamed from feapost's own temporary copy, at next to no cost

    @classmethod
    def of(
        cls,
        node_ids: Ints,
        stress: Floats,
        materials: Ints | None = None,
        warnings: tuple[str, ...] = (),
        parts: tuple[str, ...] = (),
        plane: bool = False,
        doubts: tuple[Doubt, ...] = (),
        assumed_order: tuple[str, ...] = (),
    ) -> "Records":
        """Records that are in memory already."""
        known = (materials, warnings, parts, plane, doubts, assumed_order)
        return cls(node_ids, lambda a, b: stress[a:b], False, *known)

    def holding(self, node_ids: Ints, stress: Floats, materials: Ints | None) -> "Records":
        """The same set with these rows, in memory."""
        return replace(
            self,
            node_ids=node_ids,
            read=lambda a, b: stress[a:b],
            streamed=False,
            spooled=False,
            materials=materials,
        )


@frozen(eq=False)
class Conditions:
    """The supports and nodal loads of one step. A node with neither need not be listed."""

    # (k, 4) int64: the node's id in the result, unique; its flags; its id in the solver's input;
    # and the place in `set_names` of the set by which it is held in most directions, or loaded.
    nodes: Ints
    set_names: tuple[str, ...] = ()
    moduli: tuple[float, ...] = ()  # Young's, of the materials 1, 2, …; 0 where it is not known

    def at(self, node_ids: Ints) -> Ints:
        """The flags, input ids and sets of these nodes, (3, n)."""
        rows = rows_of(self.nodes[:, 0], node_ids)
        found = np.stack([0 * rows, node_ids, np.full(len(rows), NO_SET)])
        found[:, rows >= 0] = self.nodes[rows[rows >= 0], 1:].T
        return found


@frozen(eq=False)
class StressSet:
    """One stress field of a file. Users select it by its place in the file, its step or time."""

    load: Callable[[], Records]
    step: int | None = None
    increment: int | None = None
    time: float | None = None  # of a mode: its frequency or buckling factor
    analysis: str = ""  # "static", "dynamic", "modal", "buckling", "harmonic", or "" if unknown
    name: str = ""  # the array or the title, where the file has one
    # Of a harmonic set, whose `load` gives the real part, and whose `time` is the frequency.
    load_imaginary: Callable[[], Records] | None = None
    # The supports and loads of its step. The same object for the same ones; None if unreadable.
    load_conditions: Callable[[], Conditions | None] | None = None


@frozen(eq=False)
class ResultFile:
    """An opened file. A mesh file has no sets; a table without coordinates has no mesh."""

    path: Path
    format: str  # for people: "CalculiX .frd (ASCII)"
    sets: tuple[StressSet, ...]
    load_mesh: Callable[[], Mesh | None]
    stress_unit: str | None = None  # a key of units.MPA_PER, where the file states it
    length_unit: str | None = None  # a key of units.MM_PER, where the file states it
    warnings: list[str] = field(default_factory=list)  # `load_mesh` may add to them
    companions: tuple[Path, ...] = ()  # other files that the reader takes data from
    why_no_stress: str = ""  # without sets: what the file holds instead, and what to export
    used_options: tuple[str, ...] = ()  # the keys of `ReadOptions` that bear on this file
    doubts: list[Doubt] = field(default_factory=list)  # of every set; `load_mesh` may add to them
    elastic_moduli: tuple[float, ...] = ()  # of the solver's materials, in the file's stress unit
    elements_known: bool = False  # whether the reader has checked the solver's element types
    instances: tuple[str, ...] = ()  # of an assembly; `model.instances` has the rule of its ids
    # The same file with the mesh and the doubts of this solver's deck, which the user has named.
    with_deck: "Callable[[Path], ResultFile] | None" = None
