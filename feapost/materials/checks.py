"""Checks of a table's values, the same whether they come from TOML or from Python."""

import math
from collections.abc import Collection, Mapping
from numbers import Real

from feapost._frozen import frozen
from feapost.model.errors import SettingsError, suggest


@frozen
class Range:
    """The numbers that a key may take: above `low` (or from it, if `closed`) and up to `high`."""

    low: float = 0.0
    high: float = math.inf
    closed: bool = False
    hint: str = ""

    def check(self, key: str, value: object) -> float:
        if isinstance(value, bool) or not isinstance(value, Real):
            raise SettingsError(f"{key} must be a number, not {value!r}.")
        try:
            number = float(value)
        except OverflowError:
            number = math.inf
        if not math.isfinite(number):
            raise SettingsError(f"{key} must be a finite number, not {number}.")
        if number < self.low or (number == self.low and not self.closed) or number > self.high:
            bounds = f"at least {self.low:g}" if self.closed else f"above {self.low:g}"
            if self.high < math.inf:
                bounds += f" and at most {self.high:g}"
            raise SettingsError(f"{key} = {number:g} must be {bounds}. {self.hint}".rstrip())
        return number


def check_numbers(table: object, where: str, ranges: dict[str, Range], *, optional: bool) -> None:
    """Check the named fields of a frozen dataclass, and store each as a plain float."""
    for key, allowed in ranges.items():
        value = getattr(table, key)
        if value is not None or not optional:
            object.__setattr__(table, key, allowed.check(f"{where} {key}", value))


def check_choices(table: object, where: str, choices: Mapping[str, Collection[str]]) -> None:
    """Check that each named field is None or one of its words."""
    for key, known in choices.items():
        value = getattr(table, key)
        if value is not None and not (isinstance(value, str) and value in known):
            raise SettingsError(f"{where} {key} cannot be {value!r}. {suggest(str(value), known)}")
