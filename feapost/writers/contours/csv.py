"""The fields as a table with a row a node. It holds numbers and our own names, no user's text."""

from pathlib import Path

import numpy as np

from feapost.model.arrays import let_go
from feapost.model.outcome import RunOutcome
from feapost.writers.contours.grid import component_names

_ROWS_AT_ONCE = 1 << 13


def write(path: Path, outcome: RunOutcome) -> None:
    mesh, names = outcome.mesh, ["node_id"]
    arrays = list(outcome.fields.values())
    if outcome.summary.has_coordinates:
        names += ["x", "y", "z"]
        arrays.insert(0, mesh.points)
    for name, values in outcome.fields.items():
        names += [f"{name}_{part}" for part in component_names(values)] or [name]
    line = "%d" + ",%.9g" * (len(names) - 1) + "\n"  # nine digits give a float32 back exactly
    with path.open("w", encoding="ascii", newline="") as file:
        file.write(",".join(names) + "\n")
        for start in range(0, mesh.node_count, _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            table = np.column_stack([values[rows] for values in arrays]).tolist()
            ids = mesh.node_ids[rows].tolist()
            text = "".join(line % (node, *row) for node, row in zip(ids, table, strict=True))
            file.write(text.replace("nan", "NaN"))
            let_go(mesh.node_ids, *arrays)
