"""What the plugin runs: `python -m feapost.commands.plugin.reassess FOLDER`.

FOLDER has the stored summary.json and a request.json, and gains result.vtu.
"""

import json
import math
import sys
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from feapost.commands.run import execute
from feapost.commands.stored import read_summary
from feapost.model.doubts import Doubt
from feapost.model.errors import FeapostError, InputError
from feapost.model.summary import RunSummary, known
from feapost.settings.pipeline import stored_settings

_AGAIN = "Run feapost again, and open the new result."


def _check_inputs(stored: RunSummary) -> None:
    for each in stored.inputs:
        try:
            status = Path(each.path).stat()
        except OSError as error:
            raise InputError(f"{each.path}: {error.strerror}. Put it back. Or: {_AGAIN}") from None
        then = datetime.fromisoformat(each.modified).timestamp() if each.modified else math.nan
        if status.st_size != each.bytes or not abs(status.st_mtime - then) < 1:
            raise InputError(f"{each.path} has changed since this result was made. {_AGAIN}")


def _figures(summary: RunSummary) -> list[float]:
    values = [summary.min_safety_factor, summary.nodes_assessed]
    values += [spot.safety_factor for spot in summary.hot_spots]
    return values + [check.value or 0.0 for check in summary.gate.checks]


def _check_repeated(stored: RunSummary, again: RunSummary) -> None:
    """Decks, load records and catalogues have no stamp in a summary, but show in its figures."""
    old, new = _figures(stored), _figures(again)
    codes = [{doubt.code for doubt in known(each.doubts) or ()} for each in (stored, again)]
    if (
        len(old) != len(new)
        or not all(math.isclose(a, b, rel_tol=1e-4) for a, b in zip(old, new, strict=True))
        or codes[0] - codes[1]
    ):
        raise InputError(
            "The stored settings no longer give this result: a deck, a load record, a catalogue "
            f"or feapost itself has changed. {_AGAIN}"
        )


def reassess(stored: RunSummary, material: str, finish: str, target: Path) -> RunSummary:
    """Write `target`, and none of the outputs that the stored settings name."""
    if not (folder := known(stored.settings_folder)):
        raise InputError(f"This result does not say where its files are. {_AGAIN}")
    _check_inputs(stored)
    output = {str(key).lower(): x for key, x in stored.settings.get("output", {}).items()}
    output = {key: output[key] for key in ("fields", "hot_spots", "surface_only") if key in output}
    tables = stored.settings | {"title": stored.title, "output": output | {"vtu": str(target)}}
    # These arose when the settings were merged, and cannot be seen in the merged ones.
    kept = tuple(
        Doubt(doubt.code, doubt.message, "")
        for doubt in known(stored.doubts) or ()
        if doubt.code == "material" and doubt.message.startswith(("-m ", "Overridden: "))
    )
    before = stored_settings(tables, Path(folder), {}, None)
    overrides = {"marin": {"finish": finish}} if finish else {}
    after = stored_settings(tables, Path(folder), overrides, material or None)
    repeated = execute(replace(before, outputs={}, doubts=kept), returns_fields=False)
    _check_repeated(stored, repeated.summary)
    summary = execute(replace(after, doubts=(*kept, *after.doubts))).summary
    _check_inputs(stored)
    return summary


def main(folder: Path) -> int:
    request = json.loads((folder / "request.json").read_text("ascii"))
    try:
        stored = read_summary(folder / "summary.json")
        if not isinstance(stored, RunSummary):
            raise InputError("This is a comparison. Open a result of `feapost run`.")
        reassess(stored, request["material"], request["finish"], folder / "result.vtu")
    except FeapostError as error:
        print(error, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
