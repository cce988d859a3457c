"""Abaqus's ASCII results file: its own mesh and sets, and a stress set for each frame."""

from functools import partial
from pathlib import Path

from feapost.model.errors import InputError
from feapost.model.results import ReadOptions, Records, ResultFile, StressSet
from feapost.readers.abaqus.fil import doubts
from feapost.readers.abaqus.fil.companion import find_deck
from feapost.readers.abaqus.fil.frames import UNSIGNED, Frame, find_frames
from feapost.readers.abaqus.fil.model import read_model, substructure_error
from feapost.readers.abaqus.fil.stress import nodal_field
from feapost.readers.abaqus.fil.words import Words, joined_lines
from feapost.readers.spool import kept


def open_file(path: Path, options: ReadOptions) -> ResultFile:
    """Read the mesh and list the frames. A frame's values are parsed when it is loaded."""
    text = joined_lines(path)
    model_end, frames = find_frames(path, text)
    model = read_model(Words.parse(path, text, 0, model_end))
    warnings: list[str] = []
    deck = find_deck(path, model, options.encoding, warnings)
    groups = deck.groups(model)
    if len(deck.having("INSTANCE")) > 1:
        warnings.append(
            f"{path} numbers the nodes of all instances in one run, unlike Abaqus/CAE. Find a node "
            "by its coordinates, or in the map of the job's .dat file."
        )

    def load(frame: Frame, part: int | None) -> Records:
        if frame.procedure in UNSIGNED:
            raise InputError(
                f"{path}: step {frame.step} is {UNSIGNED[frame.procedure]}, whose stresses have no "
                "sign and are not load cases. Select a static, dynamic or steady-state step."
            )
        words = Words.parse(path, text, frame.start, frame.stop)
        if len(words.having(1910)):
            raise substructure_error(words)
        found = nodal_field(words, model, groups, part)
        raised = (
            *doubts.step_doubts(path, frame, frames, deck),
            *doubts.strain_doubts(words, model, frame, deck),
            *doubts.field_doubts(path, found, model, deck),
        )
        return kept(Records.of(model.mesh.node_ids[found.nodes], found.stress, doubts=raised), path)

    def stress_set(frame: Frame) -> StressSet:
        harmonic = frame.analysis == "harmonic"
        return StressSet(
            partial(load, frame, 0 if harmonic else None),
            frame.step,
            frame.increment,
            frame.time,
            frame.analysis,
            frame.title,
            partial(load, frame, 1) if harmonic else None,
        )

    return ResultFile(
        path,
        "Abaqus .fil (ASCII)",
        tuple(stress_set(frame) for frame in frames if frame.has_stress),
        lambda: model.mesh,
        warnings=warnings,
        companions=deck.paths,
        why_no_stress="Add *EL FILE, POSITION=NODES, DIRECTIONS=YES with the line S to the step, "
        "and solve again.",
        used_options=("encoding",) if deck.paths else (),
        doubts=list(doubts.model_doubts(path, model, deck, frames)),
        elastic_moduli=deck.moduli,
        elements_known=True,
    )
