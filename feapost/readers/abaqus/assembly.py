"""The mesh of an Abaqus deck: each instance of a part, in its place, with sets and materials."""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from feapost._frozen import frozen
from feapost.model.arrays import Floats, Ints
from feapost.model.errors import InputError
from feapost.model.instances import LABELS, base_id
from feapost.model.mesh import Mesh, rows_of
from feapost.readers.calculix.inp.analysis import numbers, read_materials
from feapost.readers.calculix.inp.cards import Card, squeezed
from feapost.readers.calculix.inp.deck import build_mesh
from feapost.readers.calculix.inp.geometry import cell_shape, parse_elements, rows_of_words
from feapost.readers.instances import checked_instances

MAX_INSTANCES = 10_000

_OF_ASSEMBLY = " "  # marks the assembly's sets among an instance's; no name holds a blank
_KINDS = ("NSET", "ELSET")
_Sets = dict[str, list[Ints]]


class Instance(NamedTuple):
    name: str
    opening: Card | None  # None in a flat deck
    cards: list[Card]  # its part's, its own, and the assembly's sets of its nodes and elements


@frozen(eq=False)
class Assembly:
    """The ids are those of several instances, even where there is only one."""

    mesh: Mesh
    types: list[tuple[str, Ints]]  # the cells of each *ELEMENT card
    sections: list[tuple[Card, Ints]]
    skipped: list[str]  # element types without a cell


def instances_of(path: Path, cards: list[Card]) -> list[Instance]:
    """Empty for a flat deck. Nodes and elements of the assembly itself are not taken."""
    parts: dict[str, list[Card]] = {}
    found: dict[str, Instance] = {}
    within: list[Card] | None = None
    for card in cards:
        name, given = card.parameters.get("NAME", ""), card.parameters
        if card.keyword == "PART":
            within = parts[name] = []
        elif card.keyword == "INSTANCE":
            if given.get("PART") not in parts:
                raise card.error(
                    "the instance names no *Part that is defined above. Use a deck that holds "
                    "its parts, and does not import them from another analysis."
                )
            if not name or name in found or len(found) == MAX_INSTANCES:
                raise card.error(
                    f"each instance needs a name of its own, and {MAX_INSTANCES:,} is their "
                    "limit. Correct the deck."
                )
            within = [*parts[given["PART"]]]
            found[name] = Instance(name, card, within)
        elif card.keyword in ("ENDPART", "ENDINSTANCE"):
            within = None
        elif within is not None:
            within.append(card)
        elif card.keyword in _KINDS and "INSTANCE" in given and given.get(card.keyword):
            if given["INSTANCE"] not in found:
                raise card.error("the set names no *Instance that is defined above. Correct it.")
            marked = given | {card.keyword: _OF_ASSEMBLY + given[card.keyword]}
            found[given["INSTANCE"]].cards.append(replace(card, parameters=marked))
    checked_instances(path, found)
    return list(found.values())


def build_assembly(path: Path, cards: list[Card], instances: list[Instance]) -> Assembly:
    materials = {material.name: k for k, material in enumerate(read_materials(cards), 1)}
    meshes: list[Mesh] = []
    sets: dict[str, _Sets] = {kind: {} for kind in _KINDS}
    labels: dict[str, dict[str, tuple[Ints, int]]] = {kind: {} for kind in _KINDS}
    types, sections, skipped, nodes, cells = [], [], set(), 0, 0
    for each in instances:
        mesh, cell_ids = build_mesh(each.cards)
        if mesh.node_count and mesh.node_ids.max() >= LABELS:
            raise InputError(f"{path}: Abaqus's node labels end at {LABELS - 1:,}. Renumber them.")
        for card in each.cards:
            if card.keyword == "ELEMENT" and cell_shape(card) is None:
                skipped.add(card.parameters.get("TYPE", ""))
            elif card.keyword.endswith("SECTION"):
                own = mesh.element_sets.get(card.parameters.get("ELSET", ""), cell_ids[:0])
                sections.append((card, own + cells))
        types += [(name, own + cells) for name, own in _cells_by_type(each.cards)]
        for kind, own_sets, ids, start in (
            ("NSET", mesh.node_sets, mesh.node_ids, nodes),
            ("ELSET", mesh.element_sets, cell_ids, cells),
        ):
            labels[kind][each.name] = ids, start
            if each.opening:
                sets[kind].setdefault(each.name, []).append(start + np.arange(len(ids)))
            for name, rows in own_sets.items():
                for full in _set_names(each, name):
                    sets[kind].setdefault(full, []).append(rows + start)
        meshes.append(
            replace(
                mesh,
                node_ids=mesh.node_ids + base_id(each.name),
                points=_placed(mesh.points, each.opening),
                connectivity=mesh.connectivity + nodes,
            )
        )
        nodes, cells = nodes + mesh.node_count, cells + mesh.cell_count
    if instances[0].opening:
        _add_mixed_sets(cards, sets, labels)
        for named in sets.values() if len(instances) == 1 else ():  # the only one need not be said
            for name, members in list(named.items()):
                named.setdefault(name.removeprefix(f"{instances[0].name}."), members)
    cell_materials = np.zeros(cells, np.int32)
    for card, own in sections:
        cell_materials[own] = materials.get(card.parameters.get("MATERIAL", ""), 0)
    for name, number in materials.items():
        if len(own := np.flatnonzero(cell_materials == number)):
            sets["ELSET"].setdefault(name, [own])
    node_sets, element_sets = (
        {name: np.unique(np.concatenate(rows)) for name, rows in sets[kind].items()}
        for kind in _KINDS
    )
    whole = Mesh(
        np.concatenate([mesh.node_ids for mesh in meshes]),
        np.concatenate([mesh.points for mesh in meshes]),
        np.concatenate([mesh.cell_types for mesh in meshes]),
        np.concatenate([[0], *(np.diff(mesh.offsets) for mesh in meshes)]).cumsum(),
        np.concatenate([mesh.connectivity for mesh in meshes]),
        node_sets,
        element_sets,
        cell_materials if cell_materials.any() else None,
        tuple(sorted(each.name for each in instances)),
    )
    return Assembly(whole, types, sections, sorted(skipped))


def _cells_by_type(cards: list[Card]) -> list[tuple[str, Ints]]:
    """`build_mesh` keeps the cells in the order of their cards."""
    found, start = [], 0
    for card in cards:
        if card.keyword == "ELEMENT" and (shape := cell_shape(card)):
            count = len(parse_elements(card, *shape)[0])
            found.append((card.parameters["TYPE"], np.arange(start, start + count)))
            start += count
    return found


def _set_names(instance: Instance, name: str) -> list[str]:
    """A part's set is `INSTANCE.SET`, and `PART.SET` for all instances of the part."""
    if instance.opening is None or name.startswith(_OF_ASSEMBLY):
        return [name.removeprefix(_OF_ASSEMBLY)]
    return [f"{instance.name}.{name}", f"{instance.opening.parameters['PART']}.{name}"]


def _add_mixed_sets(
    cards: list[Card], sets: dict[str, _Sets], labels: dict[str, dict[str, tuple[Ints, int]]]
) -> None:
    """The assembly's sets that list `INSTANCE.LABEL`, `INSTANCE.SET` or other such sets."""
    within = False
    for card in cards:
        kind = card.keyword
        if kind.removeprefix("END") in ("PART", "INSTANCE"):
            within = not kind.startswith("END")
        if within or kind not in _KINDS or "INSTANCE" in card.parameters:
            continue
        members: list[Ints] = []
        listed: dict[str, list[int]] = {}
        for data in card.data:
            for line, words in rows_of_words(data):
                for word in filter(None, (squeezed(word).replace('"', "") for word in words)):
                    instance, _, label = word.rpartition(".")
                    if word in sets[kind]:
                        members += sets[kind][word]
                    elif instance in labels[kind] and re.fullmatch("[0-9]{1,10}", label):
                        listed.setdefault(instance, []).append(int(label))
                    elif instance:
                        raise data.error(line, f"{word[:80]!r} is in no instance. Correct it.")
        for instance, wanted in listed.items():
            ids, start = labels[kind][instance]
            rows = rows_of(ids, np.array(wanted))
            members.append(rows[rows >= 0] + start)
        if members and (name := card.parameters.get(kind)):
            sets[kind][name] = [np.unique(np.concatenate([*sets[kind].get(name, ()), *members]))]


def _placed(points: Floats, opening: Card | None) -> Floats:
    """Translated by the first line, then turned about the axis from a to b of the second."""
    if opening is None or not (rows := numbers(opening)):
        return points
    shift, turn = [*rows[0], 0.0, 0.0][:3], rows[1] if len(rows) > 1 else [0, 0, 0, 0, 0, 1, 0]
    sound = len(rows) <= 2 and len(rows[0]) <= 3 and len(turn) == 7
    if not (sound and all(abs(x) < 1e30 for x in (*shift, *turn))) or not (
        length := math.dist(turn[:3], turn[3:6])
    ):
        raise opening.error(
            "an instance is placed by a line of three translations, and then a line of two "
            "points on an axis and an angle. Correct the lines, and write 0 for an empty value."
        )
    origin, angle = np.array(turn[:3]), math.radians(turn[6])
    if not angle:
        return points + shift
    axis, arm = (turn[3:6] - origin) / length, points + shift - origin
    along = np.outer(arm @ axis, axis)
    return origin + along + (arm - along) * math.cos(angle) + np.cross(axis, arm) * math.sin(angle)
