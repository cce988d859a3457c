"""Long data is read as arrays. The reader of single lines is the reference for it."""

import numpy as np
import pytest

from feapost.model.errors import InputError
from feapost.model.results import LOADED
from feapost.readers.calculix.inp import cards, entries, fields, geometry
from feapost.readers.calculix.inp.conditions import Marks
from feapost.readers.calculix.inp.deck import build_mesh

IDS = [1, 22, 333, 4444, 55555, 666666, 7777777, 88888888, 999999999, 2**31 - 1]
ODD = ["", " ", "0", "+22", "2 2", "2.5", "-1", "A", "2147483648", "99999999922", "é", "22,", "\t1"]
LOADS = ["0", "-0.", "0.00e+05", ".0D3", "1e-30", "0.001", "-5", "+.5", "10", "x", "", "0 0"]


def read(tmp_path, text):
    (tmp_path / "job.inp").write_bytes(text.encode())
    return cards.read_cards(tmp_path / "job.inp", None)[0]


def both_ways(monkeypatch, outcome):
    def attempt():
        try:
            return outcome()
        except InputError as error:
            return str(error)

    with monkeypatch.context() as patch:
        for module in (fields, entries):
            patch.setattr(module, "FEW_BYTES", 10**9)
        patch.setattr(geometry, "_plain_nodes", lambda data: None)
        slow = attempt()
    with monkeypatch.context() as patch:
        for module in (fields, entries):
            patch.setattr(module, "FEW_BYTES", 0)
        for name, size in (("_PIECE", 150), ("_BUFFER", 100), ("_CHUNK", 7)):
            patch.setattr(cards, name, size)
        return slow, attempt()


def written(random, rows, odd):
    """In one of the styles that decks have, with one word replaced if `odd`."""
    rows = [[str(word) for word in row] for row in rows]
    if odd:
        row = rows[random.integers(len(rows))]
        row[random.integers(len(row))] = random.choice(ODD)
    comma = random.choice([",", ", ", " ,\t"])
    end = random.choice(["\n", ",\n", ", \r\n", "\n\n", "\r\n"])
    return "".join(comma.join(row) + end for row in rows)


def mesh_text(random, odd):
    nodes = [[n, *random.normal(size=3)] for n in random.permutation(IDS)]
    bricks = [[e, *random.choice(IDS, 20)] for e in random.permutation(IDS)]
    lines = [line for brick in bricks for line in (brick[:16], brick[16:])]
    members = random.choice([*IDS, 5], (9, 4))
    return (
        f"*NODE\n{written(random, nodes, odd == 0)}"
        f"*ELEMENT,\n TYPE=C3D20,\n ELSET=E\n{written(random, lines, odd == 1)}"
        f"*NSET, NSET=A\n{written(random, members, odd == 2)}"
    )


def test_meshes_and_their_faults(tmp_path, monkeypatch):
    def outcome():
        mesh, ids = build_mesh(read(tmp_path, text))
        sets = *mesh.node_sets.values(), *mesh.element_sets.values()
        return [x.tolist() for x in (mesh.node_ids, mesh.points, mesh.connectivity, ids, *sets)]

    random, refused = np.random.default_rng(0), 0
    for turn in range(160):
        text = mesh_text(random, turn % 4)
        slow, fast = both_ways(monkeypatch, outcome)
        assert fast == slow, text
        refused += isinstance(slow, str)
    assert 40 < refused < 120


def test_supports_and_loads(tmp_path, monkeypatch):
    def outcome():
        deck = read(tmp_path, text)
        found = Marks(deck, None).of(deck[1:])
        return [(sorted(mark.ids.tolist()), mark.flags, mark.name) for mark in found]

    random = np.random.default_rng(1)
    for _ in range(60):
        targets = random.choice([*IDS, "A"], (3, 12))
        held = [[n, *random.integers(0, 5, random.integers(3))] for n in targets[0]]
        text = f"*NSET, NSET=A\n{written(random, random.choice(IDS, (3, 3)), True)}"
        text += f"*BOUNDARY\n{written(random, [*held, [1, 'XSYMM']], True)}"
        for own in targets[1:]:
            loads = [[n, random.integers(1, 3), random.choice(LOADS)] for n in own]
            text += f"*CLOAD\n{written(random, loads, True)}"
        slow, fast = both_ways(monkeypatch, outcome)
        assert fast == slow, text


def test_a_later_card_replaces_a_load_and_a_later_line_adds_to_it(tmp_path):
    first = "".join(f"{node}, 1, 2.5\n{node}, 2, 0.0\n" for node in range(1, 501))
    later = "".join(f"{node}, {node % 2 + 1}, 0\n" for node in range(1, 501))
    deck = read(tmp_path, f"*CLOAD\n{first}*CLOAD\n4, 1, 1.\n{later}")
    (mark,) = Marks(deck, None).of(deck)
    assert (mark.ids.tolist(), mark.flags) == (sorted([4, *range(1, 501, 2)]), LOADED)


@pytest.mark.parametrize("end", ["\n", ",\r\n"])
def test_long_data_is_not_read_line_by_line(tmp_path, monkeypatch, end):
    nodes = "".join(f"{n}, {n}., 0, 1e-3{end}" for n in range(1, 501))
    cells = "".join(f"{n}, {n}, {n + 1},\n{n + 2}, {n + 3}{end}" for n in range(1, 498))
    members = "".join(f"{n}{end}" for n in range(1, 501))
    deck = read(tmp_path, f"*NODE\n{nodes}*ELEMENT,TYPE=C3D4\n{cells}*NSET,NSET=A\n{members}")
    for module in ("geometry", "deck"):
        monkeypatch.delattr(f"feapost.readers.calculix.inp.{module}.whole_number")
    mesh, _ = build_mesh(deck)
    assert mesh.connectivity[-4:].tolist() == [496, 497, 498, 499]
    assert mesh.node_sets["A"].tolist() == [*range(500)]
