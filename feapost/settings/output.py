"""The `[output]` table."""

import os
from pathlib import Path

from feapost._frozen import frozen
from feapost.model.errors import SettingsError, suggest
from feapost.settings.keys import resolve

# In the order of writing. A CI job reads the verdict from the last four.
FILE_KEYS = (
    "vtu", "csv", "cycles", "paraview", "picture", "report", "markdown", "junit", "summary",
)  # fmt: skip
VERDICT_KEYS = FILE_KEYS[-4:]
EXTRA_FIELDS = ("partial_factors", "zero_planes", "tensors")
_MOST_HOT_SPOTS = 1000
_SOLVER_SUFFIXES = (".frd", ".inp", ".rst", ".cdb", ".bdf", ".nas", ".toml")


@frozen(kw_only=True)
class Output:
    vtu: str | None = None  # .vtu, or .vtkhdf
    csv: str | None = None
    cycles: str | None = None
    paraview: str | None = None
    picture: str | None = None
    report: str | None = None
    markdown: str | None = None
    junit: str | None = None
    summary: str | None = None
    fields: tuple[str, ...] = ()  # of EXTRA_FIELDS
    hot_spots: int = 10
    compress: bool = False
    surface_only: bool = False

    def __post_init__(self) -> None:
        for name in self.fields:
            if name not in EXTRA_FIELDS:
                raise SettingsError(f"fields cannot have '{name}'. {suggest(name, EXTRA_FIELDS)}")
        for key in FILE_KEYS:
            if (getattr(self, key) or "").lower().endswith(_SOLVER_SUFFIXES):
                raise SettingsError(
                    f"{key} is '{getattr(self, key)}', the name of a solver's file or a pipeline, "
                    "which is also an input. Give the output another extension."
                )
        if not 0 <= self.hot_spots <= _MOST_HOT_SPOTS:
            raise SettingsError(f"hot_spots must be from 0 to {_MOST_HOT_SPOTS}.")
        if self.cycles is not None and not self.hot_spots:
            raise SettingsError("cycles are those of the hot spots, so hot_spots cannot be 0.")
        if self.picture is not None and not self.picture.lower().endswith(".png"):
            raise SettingsError(f"picture is '{self.picture}', but must end in .png.")
        if self.vtu is not None and not self.vtu.lower().endswith((".vtu", ".vtkhdf")):
            raise SettingsError(
                f"vtu (-o) is '{self.vtu}', but must end in .vtu or .vtkhdf. "
                "For a table use csv (--csv)."
            )

    @property
    def _writes_mesh(self) -> bool:
        others = [key for key in FILE_KEYS if getattr(self, key) is not None]
        return not others or "vtu" in others or "paraview" in others

    def paths(self, base: Path, name: str) -> dict[str, Path]:
        """The files to write. With none named, the contours go to NAME.fatigue.vtu."""
        named = {key: getattr(self, key) for key in FILE_KEYS}
        if self.vtu is None and self._writes_mesh:
            named["vtu"] = f"{name}.fatigue.vtu"
        return {
            key: Path(os.path.realpath(resolve(base, written)))
            for key, written in named.items()
            if written is not None
        }

    @property
    def warnings(self) -> list[str]:
        idle = [] if self._writes_mesh else ["compress"]
        idle += [] if self._writes_mesh or self.csv else ["fields", "surface_only"]
        return [f"[output] {key} has no effect without vtu." for key in idle if getattr(self, key)]
