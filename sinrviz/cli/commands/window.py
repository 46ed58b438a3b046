"""What `sinrviz [FILE]` does without a command: it opens the window."""

from argparse import ArgumentParser, Namespace

from sinrviz.cli.options import IMPORT_FLAGS, add_source, opened_source, remark_unused

EXAMPLES = (
    "sinrviz                      open the window on a sample",
    "sinrviz motes.csv            open it on your own positions",
    "sinrviz run strong-hub --algorithm coloring --out hub.sinrun",
    "sinrviz hub.sinrun           step through that run",
)


def add_arguments(parser: ArgumentParser) -> None:
    add_source(parser, optional=True)


def execute(arguments: Namespace) -> int:
    opened = opened_source(arguments, replay=False) if arguments.file else None
    if not opened:
        remark_unused(arguments, IMPORT_FLAGS, "no FILE was named")

    from sinrviz.gui.shell.application import show_window

    return show_window(opened)
