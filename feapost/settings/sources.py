"""Where a stress field comes from: `FILE@SELECTOR`, and how to read the file."""

import re
from pathlib import Path

from feapost._frozen import frozen
from feapost.model.results import ReadOptions
from feapost.settings.keys import exists, resolve


@frozen
class Origin:
    """A result file, or Mechanical's one file a component, and how to read it."""

    paths: tuple[Path, ...]
    components: tuple[str, ...] = ()  # of each path, where there is a file a component
    options: ReadOptions = ReadOptions()


@frozen
class Source:
    """Stress sets as the user names them. A unit given here overrides even the file's own."""

    origin: Origin
    selector: str | None = None
    stress_unit: str | None = None
    length_unit: str | None = None


def split_selector(base: Path, written: str) -> tuple[Path, str | None]:
    """`FILE@SELECTOR` as its two parts. A file whose own name has an @ stays whole."""
    whole = resolve(base, written)
    name, at, selector = written.rpartition("@")
    if not at or not name or exists(whole) or re.search(r"[/\\]", selector):
        return whole, None
    return resolve(base, name), selector.strip()
