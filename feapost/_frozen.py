"""Frozen dataclasses that are quick to define.

`dataclass(frozen=True)` compiles up to six methods for each class, which was a sixth of a small
run. These classes share theirs. Public classes use `dataclass`, for its signature in `help`.
"""

from collections.abc import Callable
from dataclasses import MISSING, FrozenInstanceError, dataclass, field, fields
from typing import Any, TypeVar, dataclass_transform, overload

T = TypeVar("T")


@overload
def frozen(cls: type[T], /) -> type[T]: ...
@overload
def frozen(*, eq: bool = True, kw_only: bool = False) -> Callable[[type[T]], type[T]]: ...
@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def frozen(cls: Any = None, /, *, eq: bool = True, kw_only: bool = False) -> Any:
    """As `dataclass(frozen=True)`, but a field has no options beyond its default."""
    if cls is None:
        return lambda cls: frozen(cls, eq=eq, kw_only=kw_only)  # type: ignore[call-overload]
    documented = cls.__doc__
    cls.__doc__ = documented or cls.__name__  # else `dataclass` works out a signature for it
    dataclass(cls, init=False, repr=False, eq=False, kw_only=kw_only)  # type: ignore[call-overload]
    methods = {"__init__": _init_of(cls), "__repr__": _repr}
    methods |= {"__setattr__": _refuse, "__delattr__": _refuse}
    if eq:
        methods |= {"__eq__": _equal, "__hash__": lambda self: hash(_values(self))}
    for name, method in methods.items():
        if name not in vars(cls):
            setattr(cls, name, method)
    return cls


def _init_of(cls: Any) -> Any:
    every: tuple[Any, ...] = fields(cls)
    if not all(each.init and each.repr and each.compare for each in every):
        raise TypeError(f"{cls.__name__} needs `dataclass` for the options of its fields")
    names, in_order = {each.name for each in every}, [x.name for x in every if not x.kw_only]

    def init(self: Any, /, *first: Any, **named: Any) -> None:
        given = dict(zip(in_order, first, strict=False), **named)
        if len(given) < len(first) + len(named) or not names.issuperset(named):
            raise TypeError(f"{cls.__name__} got an unknown, repeated or surplus argument")
        for each in every:
            value = given.get(each.name, each.default)
            if value is MISSING:
                if each.default_factory is MISSING:
                    raise TypeError(f"{cls.__name__} needs the argument '{each.name}'")
                value = each.default_factory()
            self.__dict__[each.name] = value
        if hasattr(self, "__post_init__"):
            self.__post_init__()

    return init


def _values(self: Any) -> tuple[Any, ...]:
    return tuple(getattr(self, each.name) for each in fields(self))


def _equal(self: Any, other: Any) -> Any:
    return _values(self) == _values(other) if type(other) is type(self) else NotImplemented


def _repr(self: Any) -> str:
    shown = (f"{each.name}={getattr(self, each.name)!r}" for each in fields(self))
    return f"{type(self).__qualname__}({', '.join(shown)})"


def _refuse(self: Any, name: str, *value: Any) -> None:
    raise FrozenInstanceError(f"cannot change '{name}' of a {type(self).__name__}")
