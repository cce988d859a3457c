"""The `[gate]` table: what a run requires, and which doubts it accepts."""

from collections.abc import Iterable
from dataclasses import fields
from typing import TYPE_CHECKING

from feapost._frozen import frozen
from feapost.model.doubts import CODES
from feapost.model.errors import SettingsError, suggest

if TYPE_CHECKING:
    from feapost.model.fields import FieldName


def check_codes(accepted: Iterable[str]) -> None:
    for code in accepted:
        if code not in CODES:
            raise SettingsError(
                f"accept has '{code}', which is no doubt's code. {suggest(code, CODES)}"
            )


@frozen(kw_only=True)
class Gate:
    """The `[gate]` table."""

    min_safety_factor: float | None = None
    min_life: float | None = None
    min_life_hours: float | None = None
    min_life_repeats: float | None = None
    min_life_units: float | None = None
    max_damage: float | None = None
    min_life_safety_factor: float | None = None
    max_mesh_error: float | None = None  # per cent
    accept: tuple[str, ...] = ()  # the codes of doubts

    def __post_init__(self) -> None:
        for key in fields(self):
            if isinstance(value := getattr(self, key.name), int | float) and not value > 0:
                raise SettingsError(f"{key.name} is {value:g}, but must be above 0.")
        check_codes(self.accept)

    @property
    def on_life(self) -> dict["FieldName", float]:
        """The limits on life, by the field that each applies to."""
        limits: dict[FieldName, float | None] = {
            "life": self.min_life,
            "life_hours": self.min_life_hours,
            "life_repeats": self.min_life_repeats,
            "life_units": self.min_life_units,
            "damage": self.max_damage,
            "safety_factor_life": self.min_life_safety_factor,
        }
        return {name: limit for name, limit in limits.items() if limit is not None}
