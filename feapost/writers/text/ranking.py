"""The ranked table of a batch: for the terminal, as CSV and as JUnit XML."""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import field

from feapost._frozen import frozen
from feapost.model.criteria import CRITERIA
from feapost.model.instances import node_name
from feapost.model.summary import RunSummary
from feapost.writers.text import junit, mesh_wording, terminal, wording

# From the worst. FAULT is feapost's own, and ERROR is bad input.
VERDICTS = ("FAULT", "ERROR", "FAIL", "NOT PROVEN", "PASS", "NO GATE")
_CSV_COLUMNS = (
    *("job", "verdict", "min_safety_factor", "required", "critical_node", "governing_criterion"),
    *("life", "damage", "skipped", "message", "warnings", "outputs", "doubts", "accepted"),
    *("mesh", "life_hours", "life_repeats"),
)
CSV_START = '"rank","job","verdict",'


@frozen
class Row:
    """How one job ended."""

    job: str
    verdict: str  # of VERDICTS
    message: str
    min_safety_factor: float | None = None  # None after an error
    required: float | None = None
    critical_node: int | None = None
    governing_criterion: str | None = None
    life: float | None = None
    damage: float | None = None
    warnings: list[str] = field(default_factory=list)
    outputs: list[str] = field(default_factory=list)
    skipped: bool = False  # nothing has changed, so this is an earlier run's result
    doubts: list[str] = field(default_factory=list)  # the codes of the open ones
    accepted: list[str] = field(default_factory=list)
    mesh: list[str] = field(default_factory=list)  # the statuses of the peaks with a caveat
    life_hours: float | None = None
    life_repeats: float | None = None

    @classmethod
    def of(cls, job: str, summary: RunSummary) -> "Row":
        checks, life = summary.gate.checks, summary.life.worst if summary.life else {}
        decisive = [check for check in checks if not check.passed] or checks
        reasons = ["; ".join(check.message for check in decisive) or "No gate is set."]
        reasons[0] += mesh_wording.clause(summary)
        doubts = wording.doubts(summary, accepted=False)
        reasons += [f"doubt [{doubt.code}]: {doubt.message}" for doubt in doubts if checks]
        return cls(
            job,
            wording.verdict(summary),
            "\n".join(reasons),
            summary.min_safety_factor,
            summary.gate.required,
            summary.critical_node,
            summary.governing_criterion,
            life=life["life"].value if "life" in life else None,
            life_hours=life["life_hours"].value if "life_hours" in life else None,
            life_repeats=life["life_repeats"].value if "life_repeats" in life else None,
            damage=life["damage"].value if "damage" in life else None,
            warnings=summary.warnings,
            outputs=list(summary.outputs.values()),
            doubts=sorted(wording.codes(summary, accepted=False)),
            accepted=sorted(wording.codes(summary, accepted=True)),
            mesh=sorted({each.mesh.status for each in mesh_wording.caveats(summary)}),
        )


def ranked(rows: Iterable[Row]) -> list[Row]:
    """Errors first, then by the lowest safety factor. Equals keep their order."""
    return sorted(
        rows,
        key=lambda row: (
            row.min_safety_factor is not None,
            row.min_safety_factor or 0,
            VERDICTS.index(row.verdict),
        ),
    )


def worst(rows: Iterable[Row]) -> str:
    return min((row.verdict for row in rows), key=VERDICTS.index)


def _cells(rank: int, row: Row) -> dict[str, str]:
    criterion = CRITERIA.get(row.governing_criterion or "")
    return {
        "#": str(rank),
        "job": " ".join(row.job.splitlines()),
        "verdict": row.verdict,
        "factor": wording.factor(row.min_safety_factor, row.required),
        "required": "–" if row.required is None else f"{row.required:g}",
        "node": "–" if row.critical_node is None else node_name(row.critical_node),
        "by": criterion.name if criterion else "–",
        "life": wording.cycles(row.life),
        "life, h": wording.cycles(row.life_hours),
        "repeats": wording.cycles(row.life_repeats),
        "damage": wording.factor(row.damage),
        "mesh": ", ".join(row.mesh) or "–",
        "doubts": ", ".join(row.doubts) or "–",
        "accepted": ", ".join(row.accepted) or "–",
        "skipped": "unchanged" if row.skipped else "–",
    }


def lines(rows: Sequence[Row]) -> list[str]:
    """The table, the reason for each job that did not pass, and last the verdict of them all."""
    cells = [_cells(rank, row) for rank, row in enumerate(rows, 1)]
    headings = [key for key in cells[0] if any(each[key] != "–" for each in cells)]
    reasons = [
        f"  #{rank}: {line}"
        for rank, row in enumerate(rows, 1)
        if row.verdict in VERDICTS[:4] or (row.verdict == "PASS" and row.mesh)
        for line in row.message.splitlines()
    ]
    counts = Counter(row.verdict for row in rows)
    words = ("with a fault", "with an error", "failed", "not proven", "passed", "without a gate")
    tally = [f"{counts[v]} {word}" for v, word in zip(VERDICTS, words, strict=True) if counts[v]]
    unsure = sum(row.verdict == "PASS" and bool(row.mesh) for row in rows)
    skipped = sum(row.skipped for row in rows)
    return [
        *terminal.table(headings, [[each[key] for key in headings] for each in cells]),
        *(["", *reasons] if reasons else []),
        "",
        f"{worst(rows)}: {len(rows)} job{'s' * (len(rows) > 1)}: {', '.join(tally)}"
        + (f"; {unsure} passed on a coarse or singular mesh" if unsure else "")
        + (f"; {skipped} skipped as unchanged." if skipped else "."),
    ]


def _csv_cell(value: object) -> object:
    """A spreadsheet runs text that starts like a formula, unless an apostrophe stands first."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        value = " | ".join(value)
    if not isinstance(value, str):
        return value
    text = " ".join(value.splitlines())
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def as_csv(rows: Sequence[Row]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerow(("rank", *_CSV_COLUMNS))
    for rank, row in enumerate(rows, 1):
        writer.writerow((rank, *(_csv_cell(getattr(row, key)) for key in _CSV_COLUMNS)))
    return text.getvalue()


def _case(row: Row) -> junit.Case:
    if row.min_safety_factor is None:
        return junit.Case(row.job, "error", row.message)
    if row.verdict == "NO GATE":
        return junit.Case(row.job, "skipped", row.message)
    if row.verdict == "NOT PROVEN":
        return junit.Case(row.job, "failure", f"NOT PROVEN: {row.message}")
    return junit.Case(row.job, "passed" if row.verdict == "PASS" else "failure", row.message)


def as_junit(rows: Sequence[Row]) -> str:
    """A test for each job. One that was skipped as unchanged passes or fails as it did before."""
    warnings = [f"warning: {row.job}: {warning}" for row in rows for warning in row.warnings]
    log = (" ".join(line.splitlines()) for line in warnings + lines(rows))
    return junit.suite("batch", list(map(_case, rows)), "\n".join(log))
