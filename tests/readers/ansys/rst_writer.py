"""Write small or large .rst files with chosen contents, laid out as Ansys's `fdresu.inc` says.

No solver made these files: they test what the real ones do not show, and give the benchmark a size.
"""

from dataclasses import dataclass

import numpy as np

FLAGS = {"float64": 0x00, "float32": 0x40, "int32": 0x80, "int16": 0xC0}
CORNERS = {185: 8, 186: 8, 187: 4, 188: 2}  # any other type has four
CUBE = np.array([[x, y, z] for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))])
CUBE_EDGES = [(i, i // 4 * 4 + (i + 1) % 4) for i in range(8)] + [(i, i + 4) for i in range(4)]


@dataclass
class Part:
    """Elements of one type. `stress` and `angles` have a row an element, the same in every set."""

    routine: int
    nodes: object  # node numbers, from 1
    # None: no record; 0: a record of zeros that is not stored; a function: of the set's number
    stress: object = None
    angles: object = 0
    material: int = 1
    section: int = 1
    axes: int = 0
    corners: int = 0
    first_number: int = 0
    numbers: object = None  # of the elements, unless they count up
    packing: str = "float32"  # or "float64", "windows"
    options: object = ()  # KEYOPT values by number
    records: object = ()  # other results by their place in the index, given as `stress` is


def framed(contents, flags):
    """A record a row."""
    contents = np.ascontiguousarray(contents).view("<i4")
    rows = np.empty((len(contents), contents.shape[1] + 3), "<i4")
    rows[:, 0] = rows[:, -1] = contents.shape[1]
    rows[:, 1] = np.uint32(flags << 24).astype("<i4")
    rows[:, 2:-1] = contents
    return rows


def plain(values, dtype="int32"):
    return framed(np.atleast_2d(np.asarray(values).astype(dtype)), FLAGS[dtype])


def windowed(values):
    values = values.astype("float32").view("<i4")
    head = np.tile(np.int32([values.shape[1], 1, 0, values.shape[1]]), (len(values), 1))
    return framed(np.hstack([head, values]), FLAGS["float32"] | 0x10)


def masked(values):
    """A record a row of float64 without its zeros, end to end, as nodes are stored since 2019."""
    stored = values != 0
    sizes = 2 + 2 * stored.sum(1)
    masks = stored @ (1 << np.arange(values.shape[1]))
    head = np.column_stack([sizes, 0 * sizes + (0x08 << 24), 0 * sizes + values.shape[1], masks])
    words = np.hstack([head, values.view("<i4"), sizes[:, None]], dtype="<i4")
    return words[np.pad(stored.repeat(2, 1), ((0, 0), (4, 1)), constant_values=True)]


def masked_index(offsets):
    """An element's index of records, packed as releases since 2019 pack it."""
    values = np.int16([offsets[place] for place in sorted(offsets)] + [0] * (len(offsets) % 2))
    contents = np.int32([26, sum(1 << place for place in offsets), *values.view("<i4")])
    return framed(contents[None], FLAGS["int16"] | 0x08)


def header(length, items):
    """`items` are by position from 1, as the format's description counts."""
    values = np.zeros(length, np.int64)
    values[np.array(list(items)) - 1] = list(items.values())
    return plain(values)


def table_of(groups):
    """A table of 64-bit offsets, and after it the rows of `groups`."""
    sizes = np.concatenate([np.full(len(rows), rows.shape[1]) for rows in groups])
    offsets = 2 * len(sizes) + 3 + np.cumsum(sizes) - sizes
    return np.concatenate([plain(offsets.astype("<i8").view("<i4")), *groups], axis=None)


def element_results(part, scale):
    count = len(part.nodes)
    stress, scale = (part.stress(scale), 1) if callable(part.stress) else (part.stress, scale)
    given = {2: stress, 9: part.angles} | dict(part.records)
    records, offsets = [], dict.fromkeys(given, 0)
    for place, values in given.items():
        if np.ndim(values):
            values = np.reshape(values, (count, -1)) * (scale if place == 2 else 1)
            offsets[place] = sum(rows.shape[1] for rows in [masked_index(offsets), *records])
            pack = windowed(values) if part.packing == "windows" else plain(values, part.packing)
            records.append(pack)
        elif values is not None:
            offsets[place] = -3 if place == 9 else -48
    return np.hstack([np.tile(masked_index(offsets), (count, 1)), *records])


def material_table(modulus, tables):
    """Material 1, with a modulus and with TB tables at these places of its row."""
    row = np.zeros(196, int)
    row[[1, *tables]], row[0] = 204, 1
    values = plain([0] * 100 + [modulus], "float64")
    return np.concatenate([plain([-101, 3, 201, *row, 0, 0]), values], axis=None)


def write_rst(path, points, parts, *, sets=1, units=6, result=(), solution=(), **more):
    """Set `n` holds `n` times the parts' stresses. `result` and `solution` change header items.

    `more`: `killed` element numbers, `sections` as records, `substep`, sets `without_stress`,
    the `modulus` and `tables` of material 1, `standard` header items, and `imaginary` parts, which
    make every second set the imaginary one of the set before. `node_ids` are those of `points`, and
    `sparse` packs the nodes' records.
    """
    chunks = [np.zeros(103 + 83, "<i4")]

    def add(words):
        chunks.append(words.ravel())
        return sum(map(len, chunks[:-1]))

    def indexed(records):
        offsets = len(records) + 3 + records.shape[1] * np.arange(len(records))
        return add(np.concatenate([plain(offsets), records], axis=None))

    types, elements, count = [], [], 0
    for number, part in enumerate(parts, 1):
        nodes = np.array(part.nodes)
        corners = part.corners or CORNERS.get(part.routine, 4)
        items = {1: number, 2: part.routine, 61: nodes.shape[1], 94: corners}
        types.append(header(200, items | {2 + k: value for k, value in dict(part.options).items()}))
        attributes = [part.material, number, 1, part.section, part.axes, 0, 0, 0, 0, 0]
        rows = np.hstack([np.tile(attributes, (len(nodes), 1)), nodes])
        rows[:, 8] = (part.first_number or count + 1) + np.arange(len(nodes))
        if part.numbers is not None:
            rows[:, 8] = part.numbers
        elements.append(plain(rows))
        count += len(nodes)
    ids = more.get("node_ids", 1 + np.arange(len(points)))
    node_table = add(plain(ids))
    element_table = add(plain(np.concatenate([rows[:, 10] for rows in elements])))
    geometry = {2: len(parts), 4: len(ids), 5: count, 21: indexed(np.vstack(types))}
    located = np.column_stack([ids, points, np.zeros((len(ids), 3))])
    geometry[27] = add(masked(located) if more.get("sparse") else plain(located, "float64"))
    geometry[29] = add(table_of(elements))
    if "sections" in more:
        geometry |= {12: len(more["sections"]), 33: indexed(plain(more["sections"], "float64"))}
    if "modulus" in more:
        table = material_table(more["modulus"], more.get("tables", ()))
        geometry |= {14: 1, 35: add(table), 53: 195}
    geometry_header = add(header(80, geometry))

    sets_allowed = max(sets, 10)
    starts = np.zeros(2 * sets_allowed, int)
    each = 2 if "imaginary" in more else 1
    for index in range(sets):
        killed = plain(more.get("killed", [0]))
        items = {2: count, 3: len(ids), 16: 1, 119: 203 + killed.size, 126: -1, 147: 1 << 3}
        items |= {
            123: len(more.get("killed", ())),
            19: index % each,
            124: 203,
            149: geometry_header,
        }
        if index + 1 in more.get("without_stress", ()):
            items[147] = 1 << 27
        starts[index] = add(header(200, items | dict(solution)))
        add(killed)
        own = more["imaginary"] if index % each else parts
        add(table_of([element_results(part, index // each + 1) for part in own]))

    steps = [[n, 1, n] for n in np.arange(sets_allowed) // each + 1]
    steps[sets - 1][1] = more.get("substep", 1)
    items = {1: 12, 2: len(ids), 3: len(ids), 4: sets_allowed, 5: 3, 6: count, 7: count, 9: sets}
    items |= {11: add(plain(starts)), 12: add(plain(np.array(steps)[:, 0] / 2, "float64"))}
    items |= {13: add(plain(np.ravel(steps))), 14: element_table, 15: node_table}
    items |= {16: geometry_header, 21: 1, 36: 1 << 3, 38: -1, 40: 1 << 26, 49: len(ids)}
    items[23] = add(np.zeros(64, "<i4"))
    release = int.from_bytes(b"24.2")
    standard = {1: 12, 2: -1, 3: 120000, 4: -1, 5: units, 10: release}
    standard = header(100, standard | more.get("standard", {}))
    chunks[0] = np.concatenate([standard, header(80, items | dict(result))], axis=None)
    np.concatenate(chunks).tofile(path)
    return path


def brick_grid(nx, ny, nz, quadratic=False):
    """Unit cubes: the points, and the node numbers of each as SOLID185 or SOLID186."""
    local = 2 * CUBE
    if quadratic:
        local = np.vstack([local, CUBE[CUBE_EDGES].sum(1)])
    shape = (2 * nx + 1, 2 * ny + 1, 2 * nz + 1)
    places = 2 * np.indices((nx, ny, nz)).reshape(3, -1, 1) + local.T[:, None]
    used, nodes = np.unique(np.ravel_multi_index(tuple(places), shape), return_inverse=True)
    return np.column_stack(np.unravel_index(used, shape)) / 2, nodes.reshape(nx * ny * nz, -1) + 1
