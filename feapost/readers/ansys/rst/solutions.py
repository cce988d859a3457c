"""The list of a result file's sets."""

from typing import NamedTuple

import numpy as np

from feapost.model.arrays import Ints
from feapost.model.doubts import Doubt
from feapost.readers.ansys.refusals import damaged
from feapost.readers.ansys.rst.headers import SOLUTION, Header, long
from feapost.readers.ansys.rst.records import RecordFile

UNCONVERGED = 999999  # the substep under which Ansys stores its last attempt
_HAS_STRESS, _NO_PRINCIPALS = 1 << 3, 1 << 26


class Solution(NamedTuple):
    """A result set that holds element stresses."""

    number: int  # as Ansys's SET command counts: once for a real and an imaginary part
    step: int
    substep: int
    time: float
    pointer: int  # to the table of the elements' results
    components: int  # 6, or 11 with the principal stresses
    extrapolated: bool
    remeshed: bool
    large_deflection: bool  # then every element's axes turn with it
    killed: Ints  # element numbers and ranges
    imaginary: "Solution | None" = None


def read_solutions(
    file: RecordFile, header: Header, harmonic: bool
) -> tuple[list[Solution], int, list[Doubt]]:
    """The sets with stresses, the number of all sets, and the doubts about sets that are lacking.

    An imaginary part follows its real part. A part whose other has no stress stands alone.
    """
    starts = file.read(header["DSI"]).tolist()
    times = file.read(header["TIM"])
    steps = file.read(header["LSP"])
    if not 0 <= header["nsets"] <= header["resmax"] == len(starts) // 2:
        raise damaged("its table of result sets is broken")
    solutions: list[Solution] = []
    number, awaited = 0, None
    for index in range(header["nsets"]):
        start = long(starts[index], starts[header["resmax"] + index])
        own = Header(file.read(start), SOLUTION)
        step, time = int(steps[3 * index]), float(times[index])
        if not np.isfinite(time):
            raise damaged("the time of a result set is not a number")
        if own["kcmplx"] == 1 and not harmonic:
            raise damaged("it has an imaginary part, and its header says that it is real")
        number += not (own["kcmplx"] == 1 and awaited == (step, time))
        awaited = None if own["kcmplx"] else (step, time)
        if not own["ESL"] or (own["AvailData"] and not own["AvailData"] & _HAS_STRESS):
            continue
        principals = own["PrinKey"] > 0 or not (
            own["PrinKey"] or header["rstsprs"] & _NO_PRINCIPALS
        )
        solution = Solution(
            number=number,
            step=step,
            substep=int(steps[3 * index + 1]),
            time=time,
            pointer=start + own["ESL"],
            components=11 if principals else 6,
            extrapolated=own["rxtrap"] != 0,
            large_deflection=header["nlgeom"] != 0,
            remeshed=own["GEO"] not in (0, header["GEO"]),
            killed=file.read(start + own["DEAD"]) if own["sizeDEAD"] else np.empty(0, int),
        )
        if solutions and solutions[-1].number == number:
            solutions[-1] = solutions[-1]._replace(imaginary=solution)
        else:
            solutions.append(solution)

    doubts = []
    if header["nsets"] and steps[3 * header["nsets"] - 2] == UNCONVERGED:
        cause = "The Ansys solve stopped without converging, so its sets end before the full load."
        doubts.append(Doubt("load_cases", cause, "Get the solve to converge."))
    if any(solution.remeshed for solution in solutions):
        cause = "The Ansys solve goes on after remeshing, and those later sets cannot be assessed."
        doubts.append(Doubt("load_cases", cause, "Solve on one mesh."))
    return solutions, number, doubts
