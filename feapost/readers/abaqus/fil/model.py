"""The mesh and the sets at the head of a results file."""

import numpy as np

from feapost._frozen import frozen
from feapost.model.arrays import Ints, Mask
from feapost.model.errors import InputError
from feapost.model.mesh import Mesh, rows_of
from feapost.readers.abaqus.elements import ElementType, element_type
from feapost.readers.abaqus.fil.words import REAL, Words

_ELEMENT, _NODE, _SUBSTRUCTURE, _LABEL = 1900, 1901, 1910, 1940
_NODE_SET, _ELEMENT_SET = 1931, 1933  # the key after each continues it


@frozen(eq=False)
class Model:
    mesh: Mesh
    cell_ids: Ints
    types: list[ElementType]
    cell_types: Ints  # places in `types`
    skipped: dict[str, Ints]  # the numbers of the elements of every other type

    def cells_where(self, chosen: list[bool]) -> Mask:
        """The cells whose type is chosen."""
        return np.array(chosen, bool)[self.cell_types]

    def nodes_of(self, cells: Mask) -> Ints:
        """The numbers of their nodes."""
        rows = self.mesh.connectivity[np.repeat(cells, np.diff(self.mesh.offsets))]
        return self.mesh.node_ids[np.unique(rows)]


def read_model(words: Words) -> Model:
    if len(words.having(_SUBSTRUCTURE)):
        raise substructure_error(words)
    nodes, elements = words.having(_NODE), words.having(_ELEMENT)
    if not (len(nodes) and len(elements)):
        raise words.error("it defines no nodes, or no elements")
    node_ids = _numbers(words, nodes, "node")
    points = np.zeros((len(nodes), 3))
    solid = words.sizes[nodes] > 3  # a shell's node may go on with its normal
    points[solid] = words.table(nodes[solid], 1, 4, REAL)
    points[~solid, :2] = words.table(nodes[~solid], 1, 3, REAL)

    ids = _numbers(words, elements, "element")
    names, which = words.names(elements, 1)
    types, members, tables, skipped = [], [], [], {}
    for index, name in enumerate(names):
        own = which == index
        if kind := element_type(name):
            types.append(kind)
            members.append(ids[own])
            tables.append(words.integers(elements[own], 2, 2 + kind.nodes).ravel())
        else:
            skipped[name] = ids[own]
    if not types:
        raise InputError(
            f"{words.path}: its elements ({', '.join(names[:8])}) have no stress tensor that "
            "feapost reads. Model the part with solids, shells or plane elements."
        )
    listed = np.concatenate(tables)
    connectivity = rows_of(node_ids, listed).astype(np.int32)
    if (connectivity < 0).any():
        raise words.error(f"an element has node {listed[connectivity.argmin()]}, which it lacks")
    cell_ids = np.concatenate(members)
    cell_types = np.repeat(np.arange(len(types)), [len(own) for own in members])
    labels = {
        str(words.integers(record, 0, 1)[0, 0]): words.phrase(record[0], 1)
        for record in words.having(_LABEL)[:, None]
    }
    mesh = Mesh(
        node_ids,
        points,
        np.array([kind.cell for kind in types], np.uint8)[cell_types],
        np.append(0, np.cumsum(np.array([kind.nodes for kind in types])[cell_types])),
        connectivity,
        _sets(words, _NODE_SET, labels, node_ids),
        _sets(words, _ELEMENT_SET, labels, cell_ids),
    )
    return Model(mesh, cell_ids, types, cell_types, skipped)


def substructure_error(words: Words) -> InputError:
    return InputError(
        f"{words.path}: it has output of substructures, whose numbers are their own. Solve the "
        "part with its own elements."
    )


def _numbers(words: Words, records: Ints, what: str) -> Ints:
    ids = words.integers(records, 0, 1)[:, 0]
    ordered = np.sort(ids)
    if len(twice := ordered[1:][np.diff(ordered) == 0]):
        raise words.error(f"{what} {twice[0]} is defined twice")
    return ids


def _sets(words: Words, key: int, labels: dict[str, str], ids: Ints) -> dict[str, Ints]:
    """A name of more than eight letters is a number, which `labels` spells out."""
    parts: dict[str, list[Ints]] = {}
    name = ""
    for record in words.having(key, key + 1):
        if opens := int(words.keys[record] == key):
            name = words.phrase(record, 0, 1)
            name = labels.get(name, name)
        parts.setdefault(name, []).append(words.rest(record, opens))
    found = {name: rows_of(ids, np.concatenate(own)) for name, own in parts.items() if name}
    return {name: np.unique(rows[rows >= 0]) for name, rows in found.items()}
