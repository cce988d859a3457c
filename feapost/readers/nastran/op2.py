"""Nastran result files (.op2), from MSC, NX, OptiStruct and MYSTRAN."""

from collections import Counter
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from feapost.model.doubts import Doubt
from feapost.model.results import ReadOptions, Records, ResultFile, StressSet
from feapost.readers.nastran.bulk.conditions import DeckConditions
from feapost.readers.nastran.bulk.model import Model
from feapost.readers.nastran.bulk.source import find_model
from feapost.readers.nastran.layouts import CARD_OF_TYPE, is_mystran
from feapost.readers.nastran.mystran import read_run
from feapost.readers.nastran.records import Op2
from feapost.readers.nastran.solutions import REQUEST, Contents, Solution, list_solutions
from feapost.readers.spool import kept

# The element types of springs, dampers, gaps, bushes, welds and fasteners.
_CONNECTORS = {*range(11, 15), *range(20, 25), 38, 40, 86, 102, 117, 118, 126, 200, 224, 225, 226}
_READ = "Only CTETRA, CPYRAM, CPENTA, CHEXA, and CQUAD4 and CTRIA3 with a PSHELL are read."


def open_file(path: Path, options: ReadOptions) -> ResultFile:
    """Read the model and the list of sets. A set's stresses are read when it is loaded."""
    op2 = Op2(path)
    contents = list_solutions(op2)
    solutions = [
        s for s in contents.solutions if any(b.element_type in CARD_OF_TYPE for b in s.blocks)
    ]
    model = find_model(op2, options.encoding)
    if model is None:
        if solutions:
            raise op2.error(
                f"it has stresses but no mesh. Put the deck that was solved beside it as "
                f"{path.stem}.bdf, or solve with PARAM,POST,-1 and without PARAM,OGEOM,NO."
            )
        why = _why_no_stress(op2, contents)
        return ResultFile(path, "Nastran .op2", (), lambda: None, why_no_stress=why)
    blocks = [b for s in solutions[:1] for b in s.blocks if b.element_type in CARD_OF_TYPE]
    run = None
    if any(is_mystran(op2, block) for block in blocks):
        if "CQUAD8" in model.elements:
            raise op2.error(
                "MYSTRAN writes the stress of a CQUAD8 as that of a CQUAD4, in axes that are not "
                "known here. Mesh with CQUAD4."
            )
        run = read_run(op2, model.paths, options.encoding, solutions)
        solutions = run.solutions

    @cache
    def reader() -> Callable[[Solution, bool], Records]:
        # Imported here because listing the sets needs no kernels.
        from feapost.readers.nastran.stress import StressReader

        return StressReader(op2, model, solutions, run).read

    def load(solution: Solution, imaginary: bool = False) -> Records:
        return kept(reader()(solution, imaginary), path)

    conditions = DeckConditions(model, options.encoding)
    sets, counts = [], Counter[tuple[int, str]]()
    for s in solutions:
        counts[s.subcase, s.analysis] += 1
        increment = s.mode or (None if s.time is None else counts[s.subcase, s.analysis])
        imaginary = partial(load, s, True) if s.analysis == "harmonic" else None
        known = (s.subcase, increment, s.time, s.analysis, s.name, imaginary)
        supports = partial(conditions.in_subcase, s.subcase) if s.analysis == "static" else None
        sets.append(StressSet(partial(load, s), *known, supports))
    solver = "MYSTRAN" if run else op2.version.strip("X")
    return ResultFile(
        path,
        f"Nastran .op2 ({', '.join(filter(None, [solver, f'{8 * op2.word} bits']))})",
        tuple(sets),
        cache(model.mesh),
        companions=model.paths,
        why_no_stress="" if sets else _why_no_stress(op2, contents),
        used_options=("encoding",) if model.paths else (),
        doubts=_doubts(path, model, contents, len(solutions)) if sets else [],
        elastic_moduli=tuple(modulus for modulus in model.moduli.values() if modulus > 0),
        elements_known=True,
    )


def _doubts(path: Path, model: Model, contents: Contents, count: int) -> list[Doubt]:
    doubts = list(model.doubts)
    for what in contents.unread:
        cause, _, way_out = what.partition(". ")
        doubts.append(Doubt("load_cases", f"{path.name} also holds {cause}.", way_out))
    if left := len(contents.solutions) - count:
        cause = f"{path.name}: {left} sets have stress only in elements that are not read."
        doubts.append(Doubt("load_cases", cause, f"Put {REQUEST} above the first subcase."))
    # The model names most of these better.
    types = _unread_types(contents)
    if types and not any(doubt.code == "partial_model" for doubt in doubts):
        cause = f"{path.name}: the stress of Nastran's element type {types} is NOT assessed."
        doubts.append(Doubt("partial_model", f"{cause} {_READ}", "Assess them by other means."))
    return doubts


def _unread_types(contents: Contents) -> str:
    types = {block.element_type for solution in contents.solutions for block in solution.blocks}
    return ", ".join(map(str, sorted(types - CARD_OF_TYPE.keys() - _CONNECTORS)[:10]))


def _why_no_stress(op2: Op2, contents: Contents) -> str:
    if contents.unread:
        return f"It holds {contents.unread[0]}"
    if types := _unread_types(contents):
        return f"It has stress only for Nastran's element type {types}. {_READ}"
    if op2.named("OESNL"):
        return "It has only the stress tables of nonlinear elements. Solve linearly."
    strain = "It has strains, but no stresses. " if op2.named("OSTR") else ""
    return f"{strain}Put {REQUEST} in the case control, and check in the .f06 that the solve ran."
