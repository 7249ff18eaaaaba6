"""The page, and the parts of it that all runs have."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ...discretise.layout import Layout
from .. import folder
from .case_text import case_text, model_tables
from .markup import Content, Markup, table, tag
from .part import part
from .section import section
from .stages import stages

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff;
       max-width: 960px; margin: 2em auto; padding: 0 1em; overflow-wrap: break-word }
h1 { font-size: 1.6em; margin-bottom: .2em }
h2 { font-size: 1.2em; margin-top: 1.8em; border-bottom: 1px solid #ddd; break-after: avoid }
h3 { font-size: 1em; break-after: avoid }
img, svg { display: block; max-width: 100%; height: auto; margin: .8em 0; break-inside: avoid }
svg text { font-size: 12px; fill: #222 }
table { border-collapse: collapse; margin: .6em 0; font-variant-numeric: tabular-nums }
th, td { text-align: left; vertical-align: top; padding: .15em 1.2em .15em 0 }
th { border-bottom: 1px solid #bbb }
pre { background: #f6f6f4; padding: 1em; font-size: 13px; white-space: pre-wrap }
.wide { overflow-x: auto }
.alert { border-left: 4px solid #c8401e; background: #fdf3ee; padding: .5em 1em; margin: .5em 0 }
.code { font: 13px ui-monospace, monospace; color: #8a2c14; margin-right: .8em }
.swatch { display: inline-block; width: .9em; height: .9em; margin-right: .4em;
          border: 1px solid #777; vertical-align: -.1em; print-color-adjust: exact }
"""
_STATES = {
    "completed": "completed",
    "not_converged": "did not converge, and these results end where it stopped",
    "interrupted": "was interrupted, and these results end where it stopped",
    "failed": "failed",
}
_FACTS = ("variants", "steps", "triangles", "layers", "dofs", "ranks", "wall_seconds")


def write_report(
    directory: Path,
    layout: Layout,
    kind: str,
    summary: Mapping[str, Any],
    headlines: Iterable[str],
    results: Mapping[str, Content],
) -> None:
    """Of a run of this `kind` on a model, with its own `results` by heading. On one rank."""
    case = summary["case"] or model_tables(layout)
    sections = {"Stages": stages(layout.model, summary.get("stages", ())), **results}
    if summary["status"] != "failed":  # then memory may be short, and the other ranks wait
        sections |= {"Part": part(layout), "Section": section(layout, case["materials"])}
    write_page(directory, kind, {**summary, "case": case}, headlines, sections)


def write_page(
    directory: Path,
    kind: str,
    summary: Mapping[str, Any],
    headlines: Iterable[str],
    sections: Mapping[str, Content],
) -> None:
    """The outcome and warnings, then the sections that are not empty, then the case."""
    title = summary["title"] or f"Results of the {kind}"
    completed = summary["status"] == "completed"
    # A sweep has the status of its worst variant, and its message says more.
    told = completed or "variants" not in summary
    outcome = f"The {kind} {_STATES[summary['status']]}." if told else ""
    outcome += f" {summary['message'][:1].upper()}{summary['message'][1:]}".rstrip()
    facts = [(key.replace("_", " "), f"{summary[key]:,}") for key in _FACTS if key in summary]
    every: dict[str, Content] = {
        "Warnings": _warnings(summary) or tag("p", "None."),
        **sections,
        "Case": tag("pre", case_text(summary["case"])),
        "Run": table((), [*facts, *summary["versions"].items()]),
    }
    head = (
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", title),
        tag("style", Markup(_STYLE)),
    )
    body = (
        tag("h1", title),
        tag("p", outcome, id="outcome", class_="" if completed else "alert"),
        tag("ul", (tag("li", line) for line in headlines)),
        (tag("section", tag("h2", name), content) for name, content in every.items() if content),
    )
    page = tag("html", tag("head", head), tag("body", body), lang="en")
    with folder.replacing(directory / folder.REPORT) as file:
        file.write(f"<!DOCTYPE html>\n{page}\n".encode())


def _warnings(summary: Mapping[str, Any]) -> list[Markup]:
    """Each finding has its code before its text. A warning from the user's own code has none."""
    codes = {f["message"]: tag("span", f["code"], class_="code") for f in summary["findings"]}
    return [
        tag("p", codes.get(text, ""), " ", text, class_="alert") for text in summary["warnings"]
    ]
