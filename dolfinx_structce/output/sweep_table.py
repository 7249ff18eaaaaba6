"""The outcomes of a sweep, as sweep.csv, summary.json and the report."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..findings import Finding
from . import folder
from .pictures.drawing import png
from .pictures.sweep_plot import Dot, sweep_figure
from .report.markup import picture, table, tag
from .report.page import write_page
from .stage_figures import named_stages
from .stored_findings import distinct, findings_of, warning_entries
from .summary import write_summary
from .text import Cell, csv_lines, number, printable

FINAL = ("completed", "not_converged")  # a second try would end alike

_WORST_FIRST = ("interrupted", "not_run", "failed", "refused", "not_converged", "completed")
_HEADLINES = {
    "solve": ("peak_load", "first_growth_factor", "first_growth_load", "delaminated_area"),
    "assess": ("onset_factor", "onset_load", "max_G_over_Gc", "first_damage_factor"),
    "buckle": ("buckling_factors_1", "buckling_loads_1"),
}
_NO_FIGURES = {"format", "status", "message", "title", "units", "ranks", "mesh_notes", "warnings"}
_NO_FIGURES |= {"findings", "case", "versions", "stages"}
_COUNTED = ("jumps", "bifurcations", "refinements")


@dataclass
class Outcome:
    """Of one variant, which has the text of each varied key's value."""

    variant: dict[str, str]
    status: str = "not_run"
    message: str = ""
    folder: str = ""
    reused: bool = False
    warnings: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    figures: dict[str, Cell] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)  # of the figures, by their names

    def read(self, summary: Mapping[str, Any]) -> None:
        """Take what the variant's summary.json says, if it has one."""
        if "title" in summary:
            self.status, self.message = summary["status"], summary["message"]
            self.warnings = list(dict.fromkeys([*summary["warnings"], *self.warnings]))
            self.findings = distinct([*findings_of(summary), *self.findings])
            own = {key: value for key, value in summary.items() if key not in _NO_FIGURES}
            own |= {key: len(own[key]) for key in _COUNTED if key in own}
            # By name, as a number from 1 would be taken for that of `--vary stages.1.factor`.
            own["stages"] = {stage["name"]: stage for stage in named_stages(summary)}
            for name, value, unit in _flat("", own, summary["units"]):
                self.figures[name], self.units[name] = value, unit


class SweepTable:
    """A row for each variant of a sweep of this `kind`. For one rank."""

    def __init__(self, directory: Path, kind: str, outcomes: list[Outcome]) -> None:
        self._directory, self._kind, self.outcomes = directory, kind, outcomes
        self._keys = list(outcomes[0].variant)
        self._numbers: dict[str, int] = {}

    def add(self, index: int, outcome: Outcome) -> list[str]:
        """Fill a row, and give its warnings that are new, with their numbers."""
        self.outcomes[index], known = outcome, len(self._numbers)
        for text in outcome.warnings:
            self._numbers.setdefault(text, len(self._numbers) + 1)
        return self._numbered()[known:]

    @property
    def figures(self) -> list[str]:
        """The columns that come from the summaries, with the main ones first."""
        found = (name for outcome in self.outcomes for name in outcome.figures)
        return list(dict.fromkeys([*_HEADLINES[self._kind], *found]))

    @property
    def status(self) -> str:
        """The worst of all."""
        worst = min((outcome.status for outcome in self.outcomes), key=_WORST_FIRST.index)
        return "interrupted" if worst == "not_run" else worst

    @property
    def message(self) -> str:
        """How many variants did not complete, if any."""
        counts = Counter(each.status for each in self.outcomes if each.status != "completed")
        listed = ", ".join(f"{n} {status.replace('_', ' ')}" for status, n in counts.items())
        total = f"{counts.total()} of {len(self.outcomes)} variants did not complete"
        return f"{total} ({listed}); {folder.SWEEP} says why" if counts else ""

    def write_rows(self) -> None:
        """sweep.csv."""
        names = self.figures
        rows: list[list[Cell]] = [
            ["variant", *self._keys, "status", *names, "warnings", "message", "folder"]
        ]
        for count, each in enumerate(self.outcomes, 1):
            values, figures = map(_typed, each.variant.values()), map(each.figures.get, names)
            notes = " | ".join(each.warnings), each.message, each.folder
            rows.append([count, *values, each.status, *figures, *notes])
        with folder.replacing(self._directory / folder.SWEEP) as file:
            file.write(csv_lines(rows))

    def write_all(self, case: dict[str, Any], plotted: str | None, facts: dict[str, Any]) -> None:
        """`case` is that of the first valid variant, and `facts` go into summary.json."""
        self.write_rows()
        plot = self._directory / folder.SWEEP_PLOT
        with folder.replacing(plot) as file:
            file.write(self._plot(case["title"], self._chosen(plotted)))
        entries = {"status": self.status, "message": self.message, "title": case["title"]}
        entries |= {"run": self._kind, "varied": self._keys, "variants": len(self.outcomes)}
        warnings = dict.fromkeys(text for each in self.outcomes for text in each.warnings)
        findings = (finding for each in self.outcomes for finding in each.findings)
        entries |= {**facts, **warning_entries(warnings, findings), "case": case}
        summary = write_summary(self._directory / folder.SUMMARY, entries)
        numbered = dict(zip(self._numbers, self._numbered(), strict=True))
        summary["warnings"] = [*numbered.values()]
        summary["findings"] = [f | {"message": numbered[f["message"]]} for f in summary["findings"]]
        header, *rows = self.overview(plotted)
        header = [name.replace("+", " + ").replace("_", " ") for name in header]  # to wrap
        messages = [each.message for each in self.outcomes]
        if any(messages):
            header = [*header, "message"]
            rows = [[*row, text] for row, text in zip(rows, messages, strict=True)]
        note = "Warnings are numbered as above. The case below is that of the first valid variant."
        sections = {"Plot": picture(plot), "Variants": (table(header, rows), tag("p", note))}
        write_page(self._directory, "sweep", summary, (), sections)

    def overview(self, plotted: str | None) -> list[list[str]]:
        """A header and rows with the main figures, and the numbers of the warnings."""
        wanted = (*_HEADLINES[self._kind], "first_growth_stage")
        main = (n for n in wanted if any(n in o.figures for o in self.outcomes))
        names = list(dict.fromkeys([self._chosen(plotted), *main]))
        rows = [["variant", *self._keys, "status", "warnings", *map(self._label, names)]]
        for count, each in enumerate(self.outcomes, 1):
            figures = (_shown(each.figures.get(name)) for name in names)
            warned = " ".join(f"[{self._numbers[text]}]" for text in each.warnings)
            rows.append([str(count), *each.variant.values(), each.status, warned, *figures])
        return [[printable(cell) for cell in row] for row in rows]

    def _numbered(self) -> list[str]:
        return [f"[{count}] {text}" for text, count in self._numbers.items()]

    def _chosen(self, plotted: str | None) -> str:
        """By default the first main figure that any variant has."""
        if plotted in self.figures:
            return str(plotted)
        names = [name for name in _HEADLINES[self._kind] if name != "max_G_over_Gc"]
        return next((n for n in names if any(o.figures.get(n) for o in self.outcomes)), names[0])

    def _label(self, name: str) -> str:
        """With its unit, where all variants agree on one."""
        units = {each.units[name] for each in self.outcomes if name in each.units}
        unit = units.pop() if len(units) == 1 else None
        unit = "mm²" if name.endswith("delaminated_area") else unit
        return f"{name} ({unit})" if unit else name

    def _plot(self, title: str, name: str) -> bytes:
        dots = []
        for each in self.outcomes:
            (_, x), *others = each.variant.items()
            line = ", ".join(f"{key} = {value}" for key, value in others)
            y = each.figures.get(name) if each.status == "completed" else None
            dots.append(
                Dot(line, _typed(x), None if isinstance(y, str) else y, bool(each.warnings))
            )
        factors = {each.figures.get("factor") for each in self.outcomes} - {None}
        level = factors.pop() if name.endswith("_factor") and len(factors) == 1 else None
        return png(lambda: sweep_figure(dots, title, self._keys[0], self._label(name), level))


def _flat(
    name: str, value: Any, units: Mapping[str, str], unit: str = ""
) -> Iterator[tuple[str, Cell, str]]:
    """Each figure and its unit. Nested keys, and a list's entries from 1, are joined by _."""
    if isinstance(value, list):
        for place, item in enumerate(value, 1):
            yield from _flat(f"{name}_{place}", item, units, unit)
    elif isinstance(value, dict):
        if name != "stages":  # whose keys are the user's
            units = value.get("units", units)
            value = {key: item for key, item in value.items() if key not in ("name", "units")}
        for key, item in value.items():
            unit = next(
                (units.get(kind, "") for kind in ("displacement", "load") if kind in key), ""
            )
            yield from _flat(f"{name}_{key}" if name else key, item, units, unit)
    elif value is not None:
        yield name, value, unit


def _typed(text: str) -> str | float:
    try:
        return float(text) if text[-1].isdigit() and "_" not in text else text
    except ValueError:
        return text


def _shown(value: Cell) -> str:
    return "-" if value is None else value if isinstance(value, str) else number(value, 5)
