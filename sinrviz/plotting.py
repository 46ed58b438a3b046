"""Writing the results of parameter sweeps as a plot, or as a LaTeX or CSV table."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from sinrviz.analysis.merit_text import format_value
from sinrviz.analysis.sweeps import Point, Row, Series, summarise
from sinrviz.analysis.sweeps.grouping import sort_key
from sinrviz.analysis.sweeps.rows import checked_rows
from sinrviz.analysis.sweeps.summary import renamed
from sinrviz.analysis.sweeps.titles import algorithm_titles, figure_title, key_title, value_title
from sinrviz.errors import InputError
from sinrviz.files.atomic import StrPath, write_atomically
from sinrviz.files.sweep_file import csv_line
from sinrviz.files.sweep_rows import is_sweep
from sinrviz.phrases import counted
from sinrviz.rendering import start_drawing
from sinrviz.version import __version__

PICTURE_SUFFIXES, TABLE_SUFFIXES = (".png", ".svg", ".pdf"), (".tex", ".csv")


def render_sweep(
    rows: Iterable[Row],
    path: StrPath,
    x: str,
    y: str = "slots",
    *,
    log_x: bool | None = None,
    log_y: bool | None = None,
    growth: bool = True,
    style: str = "print",
    size: str = "16x10cm",
    font_size: float | None = None,
    dpi: float | None = None,
    rename: Mapping[str, str] | None = None,
) -> list[str]:
    """Plot the results of a parameter sweep, and write the plot to `path`.

    Returns a list of warnings about the plot, for example that unfinished runs were left out.

    Args:
        rows: One row of settings and results per run, from `run_sweep` or as a pandas frame.
            The rows may come from several sweeps.
        path: A .png, .svg or .pdf for the plot, or a .tex or .csv for a table of its points.
        x: The name of a parameter that the sweep varies, or of a result.
        y: A numeric result, whose mean is shown, or "valid" for the fraction of correct runs.
        log_x: Whether the x axis is logarithmic. By default, it is if the values vary widely.
        log_y: The same for the y axis.
        growth: Whether to draw the algorithm's proven runtime bound, if it has one.
        style: "print", "grey", "light" or "dark".
        size: The size on paper, as in "8.9x6cm".
        font_size: The size of the text in points.
        dpi: The resolution of a PNG.
        rename: {current title: new title} for the curves to rename.
    """
    rows, suffix = checked_rows(rows), Path(path).suffix.lower()
    if not rows:
        raise InputError("there is nothing to plot, as the sweep has no rows yet")
    series = renamed(summarise(rows, x, y), rename or {})
    if not any(each.points for each in series):
        raise InputError(f"there is nothing to plot: no finished run has both {x} and {y}")
    if suffix not in (*PICTURE_SUFFIXES, *TABLE_SUFFIXES):
        raise InputError(f"{path}: a plot is .png, .svg or .pdf, and its table is .tex or .csv")
    if is_sweep(str(path)):
        raise InputError(f"{path} holds the rows of a sweep; choose another name to write to")
    about = f"sinrviz {__version__}; {y} against {x}, from {len(rows):,} runs"
    notes = []
    if suffix == ".csv":
        write_atomically(path, _csv_table(series, x, y))
    elif suffix == ".tex":
        from sinrviz.gui.figures.tex_text import beyond_pdflatex

        table = _latex_table(series, x, y, about, algorithm_titles(rows))
        write_atomically(path, table)
        if unknown := beyond_pdflatex(table):
            notes.append(f"pdfLaTeX cannot set {' '.join(unknown[:8])}: use LuaLaTeX or XeLaTeX.")
    else:
        start_drawing()
        from sinrviz.gui.figures.graph import graph_picture
        from sinrviz.gui.figures.page import page_of, theme_of
        from sinrviz.gui.figures.writers import save_picture
        from sinrviz.gui.kit.sweep_chart import SweepChart

        page = page_of(size, font_size, dpi)
        chart = SweepChart(rows, x, y, log_x, log_y, growth, rename)
        picture = graph_picture(replace(chart.graph, description=about), page, theme_of(style))
        notes += save_picture(picture, path, page.scale)
    for each in series:
        if each.left_out:
            result = "the plot leaves those out" if each.points else "so the series is missing"
            runs = counted(each.left_out, "run")
            notes.append(
                f"{each.label}: {runs} did not finish or had no such figure, and {result}."
            )
        invalid = sum(not row["valid"] for point in each.points for row in point.rows)
        if invalid and y != "valid":
            notes.append(f"{each.label}: its means include {counted(invalid, 'invalid run')}.")
    return notes


def _all_points(series: Series) -> list[Point]:
    return sorted([*series.points, *series.missing], key=lambda point: sort_key(point.x))


def _csv_table(series: list[Series], x: str, y: str) -> bytes:
    lines: list[list[Any]] = [["series", x, y, "low", "high", "runs", "invalid", "left_out"]]
    for each in series:
        for p in _all_points(each):
            values = [None if math.isnan(value) else value for value in (p.y, p.low, p.high)]
            lines.append([each.title, p.x, *values, p.runs, p.invalid, p.runs - len(p.rows)])
    return b"".join(map(csv_line, lines))


def _latex_table(series: list[Series], x: str, y: str, about: str, titles: dict[str, str]) -> str:
    """Return a LaTeX `tabular` with a row for each point of the curves. It needs no package.

    `x` and `y` name the plotted quantities. `about` is the text of a comment above the table.
    `titles` maps algorithm names to their display names.
    """
    from sinrviz.gui.figures.tex_text import tex_text

    def across(tex: str) -> str:
        return rf"\multicolumn{{4}}{{l}}{{{tex}}} \\"

    def line(*cells: str) -> str:
        # The braces keep a leading [ or * from being read as part of the line break before it.
        return "{}" + " & ".join(cells) + r" \\"

    lines, is_marked = [f"% {tex_text(about)}", r"\begin{tabular}{rrrr}", r"\hline"], False
    lines.append(
        line(*map(tex_text, (key_title(x), figure_title(y), "95% interval", "valid runs")))
    )
    for each in series:
        lines += [r"\hline", across(rf"\emph{{{tex_text(each.title)}}}")]
        for p in _all_points(each):
            mark = r"\rlap{$^\dagger$}" if y != "valid" and (p.invalid or p.incomplete) else ""
            is_marked |= bool(mark)
            cells = (
                tex_text(titles[p.x] if x == "algorithm" else value_title(x, p.x)),
                (_latex_number(p.y) if p.rows else "--") + mark,
                "" if math.isnan(p.low) else f"{_latex_number(p.low)} to {_latex_number(p.high)}",
                f"{p.runs - p.invalid:,} of {p.runs:,}",
            )
            lines.append(line(*cells))
    lines.append(r"\hline")
    if is_marked:
        lines.append(across(r"$^\dagger$ Some runs are invalid, or are left out of the mean."))
    return "\n".join([*lines, r"\end{tabular}", ""])


def _latex_number(value: float) -> str:
    digits, _, power = format_value(float(value)).partition("e")
    return "$" + digits.replace(",", "{,}") + (rf" \cdot 10^{{{int(power)}}}$" if power else "$")
