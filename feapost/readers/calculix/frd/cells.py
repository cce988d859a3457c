"""The element block, as VTK's cell arrays."""

import numpy as np

from feapost.model.arrays import Floats, Ints
from feapost.model.errors import InputError
from feapost.model.ids import row_finder
from feapost.model.mesh import Cell, Mesh
from feapost.readers.calculix.frd.blocks import Block
from feapost.readers.calculix.frd.kernels import parse_cells, parse_integers
from feapost.readers.calculix.frd.layout import CELL_TYPE, LAST_TYPE, NODE_COUNT, VTK_PLACE
from feapost.readers.calculix.frd.source import quoted
from feapost.runtime.threads import parallel

SPAN = 1 << 13
_LOOKED_UP = 1 << 15  # ids at a time, which stay in the cache
_OWN_LENGTH = {Cell.TETRA10, Cell.WEDGE15, Cell.HEXAHEDRON20}  # no other type has as many nodes


def read_cells(block: Block, node_ids: Ints, points: Floats) -> tuple[Mesh, Ints]:
    """The mesh without sets, and the solver's number of each cell, (m,) int32."""
    count = block.count
    bounds, rows, totals = _cut(block)
    places = np.append(0, np.cumsum(totals))
    ids, materials = np.empty(count, np.int32), np.empty(count, np.int32)
    types, offsets = np.empty(count, np.uint8), np.zeros(count + 1, np.int64)
    connectivity = np.empty(places[-1], np.int32)
    to_rows = row_finder(node_ids, len(connectivity))

    def fill(piece: int, following: int) -> None:
        first, last, start, stop = map(
            int, (*rows[[piece, following]], *bounds[[piece, following]])
        )
        span, nodes = slice(first, last), connectivity[places[piece] : places[following]]
        out = (ids[span], types[span], materials[span], nodes)
        if block.binary:
            done = _copy_binary(*block.text(block.starts(first, last)), *out)
        else:
            done = parse_cells(block.source.window(start, stop), stop - start, block.id_width, *out)
        if done < last - first:
            raise _malformed(block, first + done)
        ends = offsets[first + 1 : last + 1]
        np.cumsum(NODE_COUNT.take(types[span]), out=ends)
        for at in range(0, len(nodes), _LOOKED_UP):
            found = to_rows(nodes[at : at + _LOOKED_UP])
            if found.min() < 0:
                unknown = at + int(found.argmin())
                cell = first + int(np.searchsorted(ends, unknown, "right"))
                raise block.source.error(
                    _start(block, cell),
                    f"element {ids[cell]} has node {nodes[unknown]}, which the file lacks",
                )
            nodes[at : at + _LOOKED_UP] = found
        ends += places[piece]
        types[span] = CELL_TYPE.take(types[span])

    parallel(fill, len(totals), 1)
    numbered = materials if count and materials.min() >= 0 else None
    return Mesh(node_ids, points, types, offsets, connectivity, cell_materials=numbered), ids


def read_cell_types(block: Block) -> set[int]:
    """The cell types in the block, at less cost than its mesh."""
    if block.pieces:
        return set(CELL_TYPE[block.pieces.kinds.any(axis=0)].tolist())

    def some(first: int, last: int) -> set[int]:
        kinds = _kinds(block, first, last).clip(0, LAST_TYPE)
        return set(CELL_TYPE[np.flatnonzero(np.bincount(kinds))].tolist())

    if block.count and (first := some(0, 1)) <= _OWN_LENGTH:
        return first
    return set().union(*parallel(some, block.count, SPAN))


def _cut(block: Block) -> tuple[Ints, Ints, Ints]:
    """The bounds of pieces in bytes and in cells, and how many nodes each piece lists."""
    if block.pieces:
        bounds, rows, kinds = block.pieces
        totals = kinds @ NODE_COUNT
    else:
        rows = np.append(np.arange(0, block.count, SPAN), block.count)
        bounds = block.start + rows * block.stride
        totals = np.diff(rows) * NODE_COUNT.take(_kinds(block, 0, 1), mode="clip")
    # A type that asks for more nodes than its record has room for must not size the array.
    return bounds, rows, np.minimum(totals, np.diff(bounds) // 4)


def _kinds(block: Block, first: int, last: int) -> Ints:
    text, places = block.text(block.starts(first, last))
    if block.binary:
        return text[: places[-1]].view("<i4")[places[:-1] // 4 + 1]
    kinds = np.empty(last - first, np.int64)
    done = parse_integers(text, places, 3 + block.id_width, 5, kinds)
    if done < len(kinds):
        raise _malformed(block, first + done)
    return kinds


def _copy_binary(
    text: Ints, starts: Ints, ids: Ints, kinds: Ints, materials: Ints, nodes: Ints
) -> int:
    """What `parse_cells` does, for binary records."""
    words = text[starts[0] : starts[-1]].copy().view("<i4")
    heads = (starts - starts[0]) // 4
    sizes, heads = np.diff(heads) - 4, heads[:-1]
    found = words[heads + 1]
    wrong = (found > LAST_TYPE) | (NODE_COUNT.take(found, mode="clip") != sizes)
    if wrong.any():
        return int(wrong.argmax())
    ids[:], kinds[:], materials[:] = words[heads], found, words[heads + 3]
    is_node = np.ones(len(words), bool)
    for field in range(4):
        is_node[heads + field] = False
    nodes[:] = words[is_node]
    for kind in np.flatnonzero(np.bincount(found)):
        places = VTK_PLACE[kind, : NODE_COUNT[kind]]
        moved = np.flatnonzero(places != np.arange(len(places)))
        cells = np.flatnonzero(found == kind)
        firsts = (heads[cells] - 4 * cells)[:, None]
        nodes[firsts + places[moved]] = nodes[firsts + moved]
    return len(ids)


def _start(block: Block, cell: int) -> int:
    return int(block.starts(cell, cell + 1)[0])


def _malformed(block: Block, cell: int) -> InputError:
    at = _start(block, cell)
    record = "here" if block.binary else quoted(block.source.line(at))
    return block.source.error(
        at, f"the element {record} needs a number, a type from 1 to 12 and that type's nodes"
    )
