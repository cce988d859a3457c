"""The fields that a call of `assess` or `assess_cycle` can give, and the user's choice of them."""

from collections.abc import Iterable, Sequence

from feapost.core.pair.fields import pair_field_names
from feapost.model.criteria import CRITERIA
from feapost.model.errors import SettingsError, suggest
from feapost.model.fields import all_fields, factor_of
from feapost.model.method import Method
from feapost.model.strength import Strength

DETAILS = (
    "partial_factor_sigma",
    "partial_factor_tau",
    *(f"zero_plane_normal_{k}" for k in range(1, 5)),
)
_OF_LONG_CYCLES = ("worst_pair", "nonproportionality")


def _of_criterion(key: str) -> list[str]:
    return [factor_of(key), *(term.name for term in CRITERIA[key].fields)]


def overload_names(strength: Strength, method: Method, preload: bool) -> list[str]:
    """The factors that come from a search with a part of the stress held."""
    if not preload and method.overload != "amplitude":
        return []
    if method.overload == "all":
        return ["safety_factor_held"]
    return ["safety_factor", *map(factor_of, method.selected(strength))]


def field_names(
    strength: Strength, method: Method, cases: int, preload: bool, details: bool
) -> list[str]:
    """The fields of the full result."""
    names = [
        *pair_field_names(strength, method),
        *(_OF_LONG_CYCLES if cases > 2 else ()),
        *(name for key in method.selected(strength) for name in _of_criterion(key)),
        *overload_names(strength, method, preload),
        *(DETAILS if details else ()),
    ]
    return list(dict.fromkeys(names))


def chosen(fields: Iterable[str], offered: Sequence[str]) -> list[str]:
    """The names in `fields`, each of which must be offered."""
    listed = fields if isinstance(fields, Iterable) else ()
    names = [fields] if isinstance(fields, str) else list(listed)
    choices = f"This call can give: {', '.join(offered)}."
    if not names or not all(isinstance(name, str) for name in names):
        raise SettingsError(f"fields is {fields!r}. Give a list of one or more names. {choices}")
    for name in names:
        if name not in offered:
            raise SettingsError(f"fields has '{name}', {_why_not(name, offered)} {choices}")
    return names


def _why_not(name: str, offered: Sequence[str]) -> str:
    needs = {
        **{own: f'"{key}" among the criteria' for key in CRITERIA for own in _of_criterion(key)},
        **dict.fromkeys(DETAILS, "details=True"),
        **dict.fromkeys(_OF_LONG_CYCLES, "more than two load cases"),
        "safety_factor_static": 'a static strength, and "static" among any criteria given',
        "safety_factor_held": 'a preload, and overload="all"',
    }
    if name in needs:
        return f"which needs {needs[name]}."
    if name in all_fields():
        return "which only a run or a load history gives."
    hint = suggest(name, offered)
    return "which is no field." + ("" if hint.startswith("Known") else f" {hint}")
