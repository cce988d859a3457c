"""Putting the stress sets on the mesh's nodes, and refusing those that do not fit each other."""

import numpy as np

from feapost.geometry.selection import nodes_of_cells
from feapost.geometry.topology import FACES
from feapost.loads.chosen_sets import SharedIds
from feapost.loads.files import OpenFile
from feapost.loads.joining import RowMap
from feapost.loads.midsides import edge_ends, may_lack_midsides, with_midsides
from feapost.loads.stress_set import Stream
from feapost.model.arrays import Mask, pieces
from feapost.model.errors import InputError
from feapost.model.mesh import Mesh


def refuse_plane_on_solids(streams: list[Stream], mesh: Mesh) -> None:
    if plane := [stream for stream in streams if stream.records.plane]:
        of_solids = mesh.node_ids[nodes_of_cells(mesh, FACES.fills[mesh.cell_types] == 1)]
        for stream in plane:
            ids = stream.records.node_ids
            if len(inside := ids[np.isin(ids, of_solids)]):
                raise InputError(
                    f"{stream.name} has no yz and xz stress, but node {inside[0]} is in a "
                    "solid cell, where they are not zero. Export all six components."
                )


def fill_midsides(streams: list[Stream], mesh: Mesh, ids: SharedIds) -> None:
    short = [s for s in streams if len(s.records.node_ids) < mesh.node_count]
    if short := [s for s in short if may_lack_midsides(mesh, s.records)]:
        ends = edge_ends(mesh)
        for stream in short:
            stream.records = with_midsides(mesh, ends, stream.records)
            ids.share(stream)


def join_to_mesh(
    streams: list[Stream], mesh: Mesh, meshed: set[OpenFile], has_coordinates: bool
) -> None:
    """Give each stream its map from the mesh's nodes to its rows."""
    distinct = {id(s.records.node_ids): s.records.node_ids for s in streams}
    maps = {key: RowMap.between(mesh.node_ids, ids) for key, ids in distinct.items()}
    for stream in streams:
        ids = stream.records.node_ids
        row_map = maps[id(ids)]
        if row_map and len(row_map.strays) and stream.opened not in meshed:
            raise InputError(
                f"{stream.name} has a stress at node {ids[row_map.strays[0]]}, which the "
                f"{'mesh' if has_coordinates else 'first case'} lacks. The meshes differ: "
                "every case must be solved on one mesh, with the same node numbers."
            )
        stream.join(ids if row_map else mesh.node_ids, row_map)


def coverage(streams: list[Stream], mesh: Mesh, meshed: set[OpenFile]) -> tuple[Mask | None, int]:
    """The nodes with a stress in every case, None for all; and the most that one of them has."""
    if not any(stream.row_map for stream in streams):
        return None, 1
    unlike: dict[RowMap | None, Stream] = {}
    for stream in streams:
        unlike.setdefault(stream.row_map, stream)
    with_stress, layers = np.empty(mesh.node_count, bool), 0
    for nodes in pieces(with_stress):
        counts = {
            stream: row_map.counts(nodes) if row_map else np.ones(nodes.stop - nodes.start, int)
            for row_map, stream in unlike.items()
        }
        with_stress[nodes] = in_all = np.logical_and.reduce([n > 0 for n in counts.values()])
        most = np.maximum.reduce(list(counts.values()))
        layers = max(layers, int(most[in_all].max(initial=0)))
        for stream, count in counts.items():
            # A solver may give fewer nodes in one step. An export that has fewer is a mistake.
            wrong = (count < most) & (in_all | (stream.opened not in meshed))
            if wrong.any():
                row = np.argmax(wrong)
                node = mesh.node_ids[nodes][row]
                other = next(each for each in counts if counts[each][row] == most[row])
                raise InputError(
                    f"{other.name} and {stream.name} do not match: node {node} "
                    f"has {most[row]} and {count[row]} rows. The meshes differ, or an export is "
                    "cut. Export the same nodes, bodies and shell faces in every case."
                )
    if not with_stress.any():
        raise InputError(
            f"No node has a stress in every case ({streams[0].name} and the others), so "
            "nothing can be assessed. Request the stress for the same nodes in every step."
        )
    return with_stress, layers


def check_parts(streams: list[Stream], layers: int) -> None:
    named = [stream for stream in streams if stream.records.parts]
    if not named:
        return
    parts = named[0].records.parts
    # Named rows are sorted and others are not, so a node's several rows would not pair.
    all_need_names = layers > 1 and len(parts) > 1
    for stream in streams if all_need_names else named:
        if stream.records.parts != parts:
            raise InputError(
                f"{named[0].name} has the faces or bodies {', '.join(parts)}, and "
                f"{stream.name} has {', '.join(stream.records.parts) or 'none named'}. "
                "Export the same ones, under the same names, in every case."
            )
