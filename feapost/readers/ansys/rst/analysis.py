"""What kind of solve a result file is of, and whether its sets can be load cases."""

import re
from collections.abc import Iterator

from feapost.model.arrays import Ints
from feapost.model.doubts import Doubt
from feapost.readers.ansys.refusals import Refusal
from feapost.readers.ansys.rst.headers import Header, text

# By ANTYPE. 5 and 6 are the older numbers of transient and harmonic mode superposition.
_ANALYSES = {
    0: "static",
    1: "buckling",
    2: "modal",
    3: "harmonic",
    4: "dynamic",
    5: "dynamic",
    6: "harmonic",
}
_SPECTRUM = 8
_PROCESSES, _JOB_NAME = 31, slice(32, 40)  # words of the standard header
_NO_EXTRACTION = -999  # the solver's own `extopt` in a static solve
_SOLVE_A_LOAD = "Solve the load itself: a static, transient or harmonic analysis"


def analysis_of(words: Ints, header: Header, geometry: Header) -> str:
    """The `analysis` of the file's sets. Refuses a file whose stresses are not the part's."""
    analysis = _ANALYSES.get(header["kan"], "")
    if _is_one_part(words, header, geometry):
        raise Refusal(
            "it is one part of a distributed solve, and holds only part of the model. Name the "
            "combined file (file.rst, not file0.rst), or make it with COMBINE,RST in /AUX2."
        )
    if header["nSector"] > 1 or geometry["nStage"] > 0:
        way_out = f"{_SOLVE_A_LOAD} of the whole part."
        if analysis == "static" and not _is_perturbation(header):
            way_out = (
                "Solve the whole part, or expand it in Ansys (/CYCEXPAND) and export the "
                "stresses of all sectors as text."
            )
        raise Refusal(
            "it is a cyclic symmetry model, whose stored stresses are not those of a real "
            f"sector. {way_out}"
        )
    if header["kan"] == _SPECTRUM or header["PSDkey"] > 0:
        raise Refusal(
            "it is a spectrum or random-vibration result, whose stresses have no sign and are "
            f"not load cases. {_SOLVE_A_LOAD}."
        )
    if header["cpxrst"] and analysis != "harmonic":
        raise Refusal(
            "it holds complex results, such as damped modes, whose size is arbitrary. "
            f"{_SOLVE_A_LOAD}."
        )
    return analysis


def _is_one_part(words: Ints, header: Header, geometry: Header) -> bool:
    """Contact elements can bring every node into a part, so the count of nodes is not enough.

    Only the first process's part has the global table of nodes. The others have their rank at the
    end of the job's name, where the combined file has 0.
    """
    if header["Glbnnod"] > header["nnod"] or not header["Glbnnod"]:
        return True
    if header["GNOD"] or geometry["GNOD"]:
        return True
    rank = re.search(r"(?<![0-9])[1-9][0-9]*$", text(words[_JOB_NAME]))
    return rank is not None and int(rank[0]) < words[_PROCESSES]


def _is_perturbation(header: Header) -> bool:
    """An ordinary solve has -1. A 0 counts only where the solver wrote it in a static solve:
    other programs leave the items that they do not know at 0."""
    static = header["kan"] == 0 and header["extopt"] == _NO_EXTRACTION
    return header["kPerturb"] > 0 or (header["kPerturb"] == 0 and static)


def analysis_doubts(header: Header) -> Iterator[Doubt]:
    if _is_perturbation(header):
        yield Doubt(
            "perturbation",
            "The Ansys result is a linear perturbation: it holds the stress of the added load "
            "alone, without that of the base solve.",
            "Add the base solve's last set as the preload.",
        )
    if header["kan"] not in _ANALYSES:
        yield Doubt(
            "load_cases",
            f"The Ansys result is of analysis type {header['kan']}, such as the expansion of a "
            "superelement, and does not say whether its sets are loads or mode shapes.",
            f"{_SOLVE_A_LOAD} of the part's own elements.",
        )
