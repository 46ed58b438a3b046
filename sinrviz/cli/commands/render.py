"""`sinrviz render`."""

from argparse import ArgumentParser, Namespace

from sinrviz.analysis.verdicts import verdict
from sinrviz.cli.options import add_source, check_output, opened_source, parse_slot, parse_slots
from sinrviz.cli.output import progress_bar, remark
from sinrviz.errors import InputError
from sinrviz.files.loading import Opened
from sinrviz.gui.shell.application import start_qt
from sinrviz.validation import slot_count

EXAMPLES = (
    "sinrviz render strong-hub -o hub.pdf",
    "sinrviz render run.sinrun --slot 12000 --layers heat -o slot.png",
    "sinrviz render run.sinrun --view timeline --height 360 -o timeline.svg",
    "sinrviz render run.sinrun --slots 8000: --frames 40 -o story.gif",
)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--out", metavar="OUT", required=True, help="a .png, .svg, .pdf, .tex or .gif file")
    add("--slot", metavar="N", help="the slot of a run to show (default: its end)")
    add("--view", choices=("canvas", "timeline", "plots"), default="canvas", help="default: canvas")
    add("--style", choices=("print", "light", "dark"), default="print", help="default: print")
    add("--width", type=int, default=900, help="in layout pixels, 96 to the inch (default: 900)")
    add("--height", type=int, default=600, help="default: 600")
    add("--scale", type=float, help="image pixels for each of those (default: 2, for a GIF 1)")
    add("--layers", default="", help="layers to add, or to drop with no-, as in heat,no-labels")
    add("--select", metavar="ID,ID", help="the nodes for the layers that follow a selection")
    add("--slots", metavar="A:B", help="the stretch for a timeline, plots or a GIF")
    add("--plots", metavar="KEY,KEY", help="the plots to draw, as in delivered,energy,losses")
    add("--frames", type=int, default=60, help="the frames of a GIF (default: 60)")
    add("--even-time", action="store_true", help="a time axis that squeezes nothing")
    add_source(parser)


def execute(arguments: Namespace) -> int:
    check_output(arguments.file, arguments.out)
    opened = opened_source(arguments)
    start_qt(headless=True)

    from sinrviz.gui.canvas.scene import Scene
    from sinrviz.gui.canvas.viewport import Viewport
    from sinrviz.gui.figures.export import Figure
    from sinrviz.gui.figures.writers import format_of
    from sinrviz.gui.kit.theme import THEMES
    from sinrviz.gui.model.display import Display, chosen_layers
    from sinrviz.gui.model.story import Moment, Story

    network, run, kind = opened.network, opened.run, format_of(arguments.out)
    slot = _slot(arguments, opened)
    scene = Scene(
        network.at(slot),
        Viewport(arguments.width, arguments.height),
        THEMES[arguments.style],
        Display(
            chosen_layers(network, arguments.layers), zone_power=network.power.min(initial=1) / 4
        ),
        Moment(Story(run, verdict(run)), slot) if run else None,
        selected=_selected(arguments, opened),
        source=network,
    )
    if idle := not scene.selected and scene.display.layers & {"proximity", "zone", "dominance"}:
        remark(f"without --select, these layers show nothing: {', '.join(sorted(idle))}")
    start, stop = parse_slots(arguments.slots)
    figure = Figure(
        scene,
        arguments.view,
        arguments.width,
        arguments.height,
        (1 if kind == "gif" else 2) if arguments.scale is None else arguments.scale,
        start=start,
        stop=stop,
        event_time=not arguments.even_time,
        playhead=arguments.slot is not None,
        plots=tuple(map(str.strip, arguments.plots.split(","))) if arguments.plots else (),
        frames=slot_count(arguments.frames, "--frames", least=2),
    )
    with progress_bar("Drawing") as progress:
        figure.save(arguments.out, progress)
    return 1 if run and run.doubt else 0


def _slot(arguments: Namespace, opened: Opened) -> int:
    run = opened.run
    if arguments.slot is None:
        return run.last_slot if run else 0
    if run is None:
        raise InputError(f"--slot needs a run, and {arguments.file} is a network")
    slot = parse_slot(arguments.slot, "--slot")
    if slot > run.last_slot:
        raise InputError(f"--slot {slot:,} is past the run's last slot, {run.last_slot:,}")
    return slot


def _selected(arguments: Namespace, opened: Opened) -> tuple[int, ...]:
    ids, index = arguments.select.split(",") if arguments.select else [], opened.network.index
    for id_ in ids:
        if id_ not in index:
            raise InputError(f"--select: {arguments.file} has no node {id_!r}")
    return tuple(index[id_] for id_ in ids)
