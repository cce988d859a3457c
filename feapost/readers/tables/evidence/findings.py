"""What reading a file has turned up beside its numbers."""

from dataclasses import field

from feapost._frozen import frozen
from feapost.model.doubts import Doubt


@frozen
class Findings:
    """Notes, which change no verdict, and doubts. Each is kept once."""

    warnings: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def doubt(self, code: str, cause: str, way_out: str, unit: str | None = None) -> None:
        if all(doubt.cause != cause for doubt in self.doubts):
            self.doubts.append(Doubt(code, cause, way_out, settled_by_unit=unit))
