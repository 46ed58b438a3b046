"""The command `sinrviz render`, which draws a network or a run as a figure."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from sinrviz.cli.options import (
    add_source,
    check_output,
    opened_source,
    parse_slot,
    parse_slots,
    remark_unused,
)
from sinrviz.cli.output import progress_bar, remark
from sinrviz.rendering import render

EXAMPLES = (
    "sinrviz render strong-hub -o hub.pdf",
    "sinrviz render run.sinrun --slot 12000 --size 8.9x6cm --font-size 8 --style grey -o slot.pdf",
    "sinrviz render run.sinrun --slot 12000 --layers heat -o slot.png",
    "sinrviz render run.sinrun --view timeline --height 360 -o timeline.svg",
    "sinrviz render run.sinrun --slots 8000: --frames 40 --fps 8 -o story.gif",
    "sinrviz render run.sinrun -o run.html",
    "sinrviz render tour-leaders --bookmarks -o handout.pdf",
)
#: The flags that `render` takes as they are.
_OPTIONS = (
    *("view", "style", "size", "font_size", "dpi", "width", "height", "scale"),
    *("layers", "select", "plots", "frames", "fps", "even_time", "caption", "bookmarks"),
)
#: The flags that only some formats have a use for.
_ONLY_FOR = {"frames": (".gif",), "fps": (".gif", ".html")}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--out", metavar="OUT", required=True, help="a .png, .svg, .pdf, .tex, .gif or .html")
    add("--slot", metavar="N", help="the slot of a run to show (default: its end)")
    # These are the keys of `figures.export.VIEWS`, which cannot be imported without loading Qt.
    views = ("canvas", "timeline", "plots", "messages")
    add("--view", choices=views, help="default: canvas, or with --plots, plots")
    add_style(parser)
    add("--size", metavar="WxH", help="the size on paper, as in 8.9x6cm or 3.5x2.4in")
    add("--font-size", type=float, metavar="PT", help="in points (default with --size: 8)")
    add("--dpi", type=float, help="of a PNG or GIF (default with --size: 300, for a GIF 96)")
    add("--width", type=int, help="in layout pixels, 96 to the inch (default: 900)")
    add("--height", type=int, help="default: 600")
    add("--scale", type=float, help="image pixels for each of those (default: 2, for a GIF 1)")
    add("--layers", default="", help="layers to add, or to drop with no-, as in heat,no-labels")
    add("--select", default="", metavar="ID,ID", help="the nodes that some layers follow")
    add(
        "--slots",
        metavar="A:B",
        help="the stretch for a timeline, plots or a GIF; a web page then steps through its slots "
        "with traffic, and not the changes of state",
    )
    add("--plots", default="", metavar="KEY,KEY", help="the plots, as in delivered,energy,losses")
    add("--frames", type=int, default=60, help="the frames of a GIF (default: 60)")
    add("--fps", type=float, default=5, help="frames a second, of a page too (default: 5)")
    add("--even-time", action="store_true", help="a time axis that squeezes nothing")
    add(
        "--caption",
        nargs="?",
        const="",
        metavar="TEXT",
        help="write the slot and this text under the picture (default: the slot's own sentence)",
    )
    add(
        "--bookmarks",
        action="store_true",
        help="all of FILE's bookmarks: one .pdf or .html, or else numbered files",
    )
    add_source(parser)


def add_style(parser: ArgumentParser) -> None:
    styles = ("print", "grey", "light", "dark")
    parser.add_argument(
        "--style", choices=styles, default="print", type=_british_spelling, help="default: print"
    )


def _british_spelling(style: str) -> str:
    return "grey" if style == "gray" else style


def execute(arguments: Namespace) -> int:
    check_output(arguments)
    opened = opened_source(arguments)
    with progress_bar("Drawing") as progress:
        notes = render(
            opened.run or opened.network,
            arguments.out,
            slot=None if arguments.slot is None else parse_slot(arguments.slot, "--slot"),
            slots=parse_slots(arguments.slots),
            progress=progress,
            **{name: getattr(arguments, name) for name in _OPTIONS},
        )
    suffix = Path(arguments.out).suffix.lower()
    for name, suffixes in _ONLY_FOR.items():
        if suffix not in suffixes:
            remark_unused(arguments, [name], f"it is only for {' and '.join(suffixes)}")
    if (arguments.view or ("plots" if arguments.plots else "canvas")) != "canvas":
        if arguments.layers not in ("legend", "no-legend"):
            remark_unused(arguments, ["layers"], "only the canvas has layers other than the legend")
    elif suffix not in (".gif", ".html"):
        remark_unused(arguments, ["even_time"], "a picture of the canvas has no time axis")
    for note in notes:
        remark(note)
    return 1 if opened.run and opened.run.replay_mismatch else 0
