"""`frozen` against the standard library's `dataclass(frozen=True)`."""

import copy
import dataclasses
import itertools
from functools import cached_property, partial

import pytest

from feapost._frozen import frozen


def defined(decorator):
    @decorator()
    class Base:
        a: int
        b: list = dataclasses.field(default_factory=tuple)

        @cached_property
        def twice(self):
            return 2 * self.a

    @decorator(kw_only=True)
    class Checked(Base):
        c: int
        d: int = 4

        def __post_init__(self):
            if self.d < 0:
                raise ValueError

    @decorator(eq=False)
    class Unique:
        a: int

    return Base, Checked, Unique


def outcome(cls, first, named):
    try:
        one, two = cls(*first, **named), cls(*first, **named)
    except (TypeError, ValueError) as error:
        return type(error)
    for change in (lambda: setattr(one, "a", 9), lambda: delattr(one, "a")):
        with pytest.raises(dataclasses.FrozenInstanceError):
            change()
    other = dataclasses.replace(one, a=7)
    equal = one == two, one == other, one == 1, len({one, two, other}), copy.deepcopy(one) == one
    return repr(one), repr(other), equal, getattr(one, "twice", None), dataclasses.asdict(one)


def test_every_way_of_calling_ends_as_with_the_standard_decorator():
    keys = [("a", 1), ("b", 2), ("c", 3), ("d", -1), ("e", 5)]
    pairs = zip(defined(frozen), defined(partial(dataclasses.dataclass, frozen=True)), strict=True)
    for (ours, theirs), count, size in itertools.product(pairs, range(4), range(4)):
        for named in map(dict, itertools.combinations(keys, size)):
            assert outcome(ours, range(count), named) == outcome(theirs, range(count), named)


def test_an_option_that_it_would_ignore_is_refused():
    with pytest.raises(TypeError, match="needs `dataclass`"):

        @frozen
        class Hidden:
            a: int = dataclasses.field(compare=False)
