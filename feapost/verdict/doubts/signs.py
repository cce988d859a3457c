"""Doubts that the numbers themselves raise, where no reader could establish what they are."""

from collections.abc import Iterator
from functools import partial
from typing import TypeVar

import numpy as np

from feapost.geometry import traction
from feapost.geometry.one_point import averaged_bricks, blind_walls
from feapost.geometry.probes import Probes, surface_probes
from feapost.loads.assembly import Loads
from feapost.loads.stress_set import Stream
from feapost.model.arrays import COMPONENTS, Floats, Ints
from feapost.model.doubts import Doubt
from feapost.model.ids import distinct
from feapost.model.mesh import Mesh
from feapost.runtime.shell import quoted
from feapost.settings.cases import LoadSpec

T = TypeVar("T")

_MOST_FILES = 8
_SETS_OF_A_FILE = 3
_LARGE = 100_000  # nodes; above it each read of a streamed set counts, so fewer are made
_GAP = 512  # rows; nearer ones are read together
_FULLY_INTEGRATED = (
    "Solve with elements that see bending, such as S8R, B32R, C3D8I or C3D20R, or keep the "
    "solver's input file beside the result, so that its element types are known."
)


def signs_in_the_data(loads: Loads, loading: LoadSpec, factor: Floats) -> list[Doubt]:
    files: dict[int, list[Stream]] = {}
    for stream in loads.streams:
        if not stream.opened.file.elements_known:
            files.setdefault(id(stream.opened.file), []).append(stream)
    if not files or loads.mesh.cell_count == 0:
        return []
    large = loads.mesh.node_count > _LARGE
    weak = _weakest_of_blocks(factor, 128 if large else 512)
    # Steps of the golden ratio fall in step with no grid.
    spread = (np.arange(256 if large else 1024) * 0.6180339887 % 1 * len(factor)).astype(np.int64)
    probes = surface_probes(loads.mesh, distinct(np.append(weak, spread)))
    doubts: list[Doubt] = []
    for streams in _spaced(list(files.values()), _MOST_FILES):
        sparing = large and streams[0].records.streamed and not streams[0].records.spooled
        streams, own = _spaced(streams, _SETS_OF_A_FILE), probes
        if sparing:
            streams = [max(streams, key=lambda stream: np.abs(_read(stream, weak[:1])).max())]
            own = probes.where(np.isin(probes.rows, _spaced(np.unique(probes.rows).tolist(), 48)))
        # Stress in the wrong order or axes would show a transverse shear that is not there.
        doubts += list(_on_the_surface(loading, streams, own)) or _in_the_elements(
            loads.mesh, streams, factor, weak, 8 if sparing else 256 if large else 4096
        )
    return doubts


def _spaced(items: list[T], most: int) -> list[T]:
    """At most `most` of the items, evenly spaced, with the first and the last."""
    places = np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)
    return [items[place] for place in places]


def _weakest_of_blocks(factor: Floats, blocks: int) -> Ints:
    """The weakest row of each of about `blocks` runs of rows, the weakest of them first."""
    size = -(-len(factor) // blocks)
    rows = np.arange(0, len(factor), size)
    # With `fmin`, a node without a stress comes last.
    rows += [np.fmin(factor[first : first + size], np.inf).argmin() for first in rows.tolist()]
    return rows[np.argsort(np.fmin(factor[rows], np.inf), kind="stable")]


def _read(stream: Stream, rows: Ints) -> Floats:
    """The first stress at each of the mesh's `rows`, of any shape; NaN where there is none."""
    wanted = rows.ravel()
    if row_map := stream.row_map:
        wanted = row_map.rows(wanted, 0)
    distinct, places = np.unique(wanted, return_inverse=True)
    stress = np.full((len(distinct), 6), np.nan)
    present = distinct[distinct >= 0]
    if len(present) and not stream.records.streamed:
        whole = stream.records.read(0, len(stream.records.node_ids))
        stress[distinct >= 0] = whole[present]
    elif len(present):
        runs = np.split(present, np.flatnonzero(np.diff(present) > _GAP) + 1)
        read = stream.records.read
        stress[distinct >= 0] = np.concatenate(
            [read(int(run[0]), int(run[-1]) + 1)[run - run[0]] for run in runs]
        )
    return stress[places].reshape(*rows.shape, 6)


def _order_taken(loading: LoadSpec, stream: Stream) -> traction.Order:
    """What the file's columns were read as; empty where the file names them."""
    file, records = stream.opened.file, stream.records
    if records.assumed_order:
        return records.assumed_order
    unused = any("component_order is not used" in text for text in records.warnings)
    if unused or "component_order" not in file.used_options:
        return ()
    for cycle in loading.cycles:
        for source, _ in (term for total in (*cycle.cases, cycle.preload) for term in total):
            given = source.origin.options.component_order
            if given and source.origin.paths[0] == file.path:
                from feapost.readers.meshes.components import axes_named

                return tuple(name or "" for name in axes_named(given))
    return ()


def _on_the_surface(loading: LoadSpec, streams: list[Stream], probes: Probes) -> Iterator[Doubt]:
    """One order holds for all sets of a file, so they are judged together. Axes may differ."""
    sets = []
    for stream in streams:
        stress = _read(stream, probes.rows)
        if (counts := traction.stressed(stress)).any():
            sets.append((stream, stress[counts], probes.where(counts)))
    if not sets:
        return
    path = streams[0].opened.file.path
    taken = _order_taken(loading, streams[0])
    columns = zip(*(own for _, _, own in sets), strict=True)
    pooled = Probes(*(np.concatenate(column) for column in columns))
    pooled = pooled._replace(weights=pooled.weights / len(sets))
    stress = np.concatenate([stress for _, stress, _ in sets])
    exported = "component_order" in streams[0].opened.file.used_options  # no solver's own file
    if (taken or exported) and (
        found := traction.better_order(stress, pooled, taken or tuple(COMPONENTS))
    ):
        order = ",".join(found[0])
        yield Doubt(
            "component_order",
            f"{path.name}: read as {','.join(taken or COMPONENTS)}, the stress puts a traction on "
            f"{found[1]:.0%} of the sampled surface that is free with the order {order}.",
            f"Give --component-order {quoted(order)} (component_order under [cases])."
            if taken
            else "The file names its components, so correct the export that named them.",
        )
        return
    for stream, stress, own in sets:
        if not stream.records.plane and (turned := traction.turned(stress, own)) is not None:
            share = own.weights[turned].sum() / own.weights.sum()
            yield Doubt(
                "local_axes",
                f"{stream.label}: on {share:.0%} of the sampled surface the stress has a plane "
                "that is free of traction, but that plane is not the surface. The stress seems to "
                "be in cylindrical or element axes, or its components in an unusual order.",
                "Export it in the global Cartesian axes of the mesh, with named components.",
            )
            return


def _in_the_elements(
    mesh: Mesh, streams: list[Stream], factor: Floats, weak: Ints, most: int
) -> list[Doubt]:
    for stream in streams:
        read = partial(_read, stream)
        if len(rows := blind_walls(mesh, factor, read, most)):
            cause = (
                "a wall that is one element thick carries a transverse force, yet both its faces "
                "have the same stress, so the bending stress is missing, as with S4R, B31R or C3D8R"
            )
        elif len(rows := averaged_bricks(mesh, weak[:24], read)):
            cause = (
                "each node has the mean of one stress an element, as with C3D8R, so the surface "
                "has the lower stress of the middle of the first layer"
            )
        else:
            continue
        place = f"{stream.opened.file.path.name}, at node {mesh.node_ids[rows[0]]} and others"
        # The sample shows the kind of element, but not all places where it is used: no node ids.
        return [Doubt("reduced_integration", f"{place}: {cause}.", _FULLY_INTEGRATED)]
    return []
