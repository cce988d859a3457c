"""A store of version 1 as one of version 2. It has no doubts, but its warnings tell of some."""

from collections.abc import Iterable

from msgspec.structs import replace

from feapost.readers.store.layout import Contents, StoredDoubt

_CODE_OF_PHRASE = {
    "imaginary part (STRESSI) is left out": "harmonic",
    "asks for GLOBAL=NO": "local_axes",
    "asks for OUTPUT ALL": "partial_model",
    "NOT assessed": "partial_model",
    "does not hold both faces": "partial_model",
    "(ERESX,NO)": "cell_values",
    "nodal stresses are better": "cell_values",
    "may have shells that were not expanded": "no_bending",
    "are taken as separate load cases": "load_cases",
    "is not known. Give stress_unit": "units",
}
_WAY_OUT = "Convert the solver's result again."
_UNCHECKED = (
    "This store was written by feapost 0.1, which did not check the solve for plastic strain, "
    f"missing preloads or elements without bending. {_WAY_OUT}"
)


def _sorted(warnings: Iterable[str]) -> tuple[list[str], tuple[StoredDoubt, ...]]:
    notes, doubts = [], []
    for text in warnings:
        if codes := [code for phrase, code in _CODE_OF_PHRASE.items() if phrase in text]:
            doubts.append(StoredDoubt(codes[0], text, _WAY_OUT))
        else:
            notes.append(text)
    return notes, tuple(doubts)


def upgraded(contents: Contents) -> Contents:
    sets = []
    for each in contents.sets:
        notes, doubts = _sorted(each.warnings)
        sets.append(replace(each, warnings=tuple(notes), doubts=doubts))
    notes, doubts = _sorted(contents.warnings)
    from_solver = contents.source_format.startswith(("CalculiX", "Ansys")) and sets
    notes += [_UNCHECKED] if from_solver else []
    return replace(contents, sets=sets, warnings=notes, doubts=doubts)
