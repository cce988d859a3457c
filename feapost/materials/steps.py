"""A calculation written out, so that it can be checked by hand."""

from feapost._frozen import frozen


@frozen
class Step:
    """One line: `name` = `value` `unit`, by `formula`, which cites its source."""

    name: str
    formula: str
    value: float
    unit: str = ""
