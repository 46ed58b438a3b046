"""The command `sinrviz convert`, which writes a network in another format."""

from argparse import ArgumentParser, Namespace

from sinrviz.cli.options import add_source, check_output, opened_source
from sinrviz.cli.output import remark
from sinrviz.errors import InputError
from sinrviz.files.exporters import EXPORT_FORMATS, export_network

EXAMPLES = (
    "sinrviz convert motes.csv -o motes.json --spread 3",
    "sinrviz convert run.sinrun -o colored.graphml",
    "sinrviz convert masts.csv -o masts.geojson --to geojson-earth",
    "sinrviz convert net.json -o net.pos --to sinalgo-2018",
)


def add_arguments(parser: ArgumentParser) -> None:
    add_source(parser)
    parser.add_argument("target", metavar="OUT", nargs="?", help="the same as -o OUT")
    parser.add_argument("-o", "--out", metavar="OUT", help="the file to write")
    parser.add_argument("--to", choices=EXPORT_FORMATS, help="default: by the name of OUT")


def execute(arguments: Namespace) -> int:
    if bool(arguments.out) == bool(arguments.target):
        raise InputError("name one file to write, as in: sinrviz convert FILE -o OUT.csv")
    out = arguments.out = arguments.out or arguments.target
    check_output(arguments)
    opened = opened_source(arguments)
    colors = opened.run.colors if opened.run else None
    for note in export_network(opened.network, out, arguments.to, colors):
        remark(f"{out}: {note}")
    return 0
