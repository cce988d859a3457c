"""The unit systems of Ansys's /UNITS command."""

from typing import NamedTuple

from feapost.readers.ansys.refusals import Refusal


class Units(NamedTuple):
    """Units that feapost knows, and the factors that bring the file's numbers to them."""

    stress: str | None = None
    length: str | None = None
    stress_factor: float = 1.0
    length_factor: float = 1.0


_SYSTEMS = {  # by the code in a result file's header
    -1: ("", Units()),
    0: ("USER", Units()),
    1: ("SI", Units("Pa", "m")),
    2: ("CGS", Units("Pa", "mm", 0.1, 10.0)),  # dyn/cm², cm
    3: ("BFT", Units("psi", "in", 1 / 144, 12.0)),  # lbf/ft², ft
    4: ("BIN", Units("psi", "in")),
    5: ("MKS", Units("Pa", "m")),
    6: ("MPA", Units("MPa", "mm")),
    7: ("UMKS", Units("MPa", "mm", 1.0, 1e-3)),  # µN/µm², µm
}


def units_of(system: str) -> Units:
    """The units of a system, given by its /UNITS label or its code."""
    for code, (label, units) in _SYSTEMS.items():
        if system.upper() in (label, str(code)):
            return units
    raise Refusal(
        f"its unit system '{system}' is not known to feapost. Have Ansys write the file with "
        "/UNITS set to SI, MKS, MPA or BIN, or to USER and give the units in the pipeline."
    )
