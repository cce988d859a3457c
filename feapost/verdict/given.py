"""What the verdict takes from the settings, beside the gate."""

from pathlib import Path

from feapost._frozen import frozen
from feapost.model.doubts import Doubt
from feapost.settings.cases import LoadSpec
from feapost.settings.keys import Table
from feapost.settings.output import Output


@frozen(kw_only=True)
class Given:
    """What the user gave, as the summary repeats it, and what was found on reading it."""

    title: str
    tables: Table
    folder: Path  # from which the paths in `tables` count
    loading: LoadSpec
    output: Output
    outputs: dict[str, Path]
    warnings: tuple[str, ...]
    doubts: tuple[Doubt, ...]
