"""The command `sinrviz plot`, which plots one column of sweep results against another.

It can write the plotted points as a table instead.
"""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from pathlib import Path

from sinrviz.cli.commands.render import add_style
from sinrviz.cli.options import check_output, remark_unused
from sinrviz.cli.output import remark
from sinrviz.files.sweep_rows import rows_in, typed_row
from sinrviz.plotting import TABLE_SUFFIXES, render_sweep

EXAMPLES = (
    "sinrviz plot rows.csv -x range_ratio -y largest_color -o colors.pdf",
    "sinrviz plot paper.csv mine.csv -x max_degree --rename Coloring 'The paper' -o slots.tex",
)
#: The flags that only a picture has a use for.
_OF_PICTURES = ("log_x", "log_y", "growth", "style", "size", "font_size", "dpi")


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("more_files", metavar="ROWS.csv", nargs="+", help="files from `sinrviz sweep`")
    add("-x", metavar="KEY", required=True, help="a varied key, or a measured column")
    add("-y", metavar="KEY", default="slots", help="a numeric column, or valid (default: slots)")
    add("-o", "--out", required=True, help="a .png, .svg or .pdf, or a .tex or .csv for a table")
    add("--rename", nargs=2, action="append", metavar=("OLD", "NEW"), help="retitle a series")
    add("--log-x", action=BooleanOptionalAction, help="default: if the values span a wide range")
    add("--log-y", action=BooleanOptionalAction, help="the same")
    add("--growth", action=BooleanOptionalAction, default=True, help="draw the paper's bound")
    add_style(parser)
    add("--size", metavar="WxH", default="16x10cm", help="the size on paper (default: 16x10cm)")
    add("--font-size", type=float, metavar="PT", help="in points (default: 8)")
    add("--dpi", type=float, help="of a PNG (default: 300)")


def execute(arguments: Namespace) -> int:
    check_output(arguments)
    # A run that is in several of the files counts once.
    rows = {tuple(row.items()): row for file in arguments.more_files for row in rows_in(file)}
    notes = render_sweep(
        map(typed_row, rows.values()),
        arguments.out,
        arguments.x,
        arguments.y,
        rename=dict(arguments.rename or ()),
        **{name: getattr(arguments, name) for name in _OF_PICTURES},
    )
    suffix = Path(arguments.out).suffix.lower()
    if suffix in TABLE_SUFFIXES:
        remark_unused(arguments, _OF_PICTURES, "a table is no picture")
    elif suffix != ".png":
        remark_unused(arguments, ["dpi"], "only a PNG has pixels")
    for note in notes:
        remark(note)
    return 0
