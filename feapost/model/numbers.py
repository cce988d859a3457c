"""Numbers as the verdict and the writers both give them."""

import numpy as np

from feapost.model.arrays import Floats, Mask, pieces


def worst_row(values: Floats, among: Mask | None = None, highest: bool = False) -> int | None:
    """The first row with the lowest (or highest) value that is not NaN; None if there is none."""
    row, worst = None, np.nan
    for rows in pieces(values):
        some = values[rows]
        if among is not None:
            some = np.where(among[rows], some, np.float32(np.nan))
        own = (np.fmax if highest else np.fmin).reduce(some)
        if not np.isnan(own) and (row is None or (own > worst if highest else own < worst)):
            row, worst = rows.start + int(np.argmax(some == own)), own
    return row


def exact(value: float | np.floating) -> float:
    """A float32 as the shortest decimal that gives it back."""
    return float(str(np.float32(value)))


def readable(text: str) -> str:
    """A formatted number as people write it: 30900 for 3.09e+04, and 1.76e6 from a million."""
    digits, _, power = text.partition("e+")
    if not power:
        return text
    return f"{float(text):.0f}" if int(power) < 6 else f"{digits}e{int(power)}"


def shown_against(value: float, limit: float | None) -> str:
    """Three digits, or as many as it takes not to round `value` onto the other side of `limit`."""
    for digits in range(3, 10):
        text = f"{value:#.{digits}g}".rstrip(".")
        if limit is None or np.sign(float(text) - limit) == np.sign(value - limit):
            break
    return readable(text)
