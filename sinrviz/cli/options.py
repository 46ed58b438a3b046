"""The command-line flags that several commands share, and the functions that read them."""

from __future__ import annotations

import os
from argparse import SUPPRESS, ArgumentParser, Namespace
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path

from sinrviz.cli.output import remark
from sinrviz.engine import Run, Settings
from sinrviz.engine.authoring.constants import parse_number
from sinrviz.engine.settings import CONSTANT_SETS
from sinrviz.errors import InputError
from sinrviz.files.bundled import sample_paths
from sinrviz.files.importers import ImportOptions
from sinrviz.files.loading import Opened, open_source
from sinrviz.network import Network
from sinrviz.network.radio import MODEL_CHOICES, MODEL_KEYS
from sinrviz.protocols import ALGORITHMS
from sinrviz.protocols.importing import sources_of
from sinrviz.protocols.loading import file_and_class
from sinrviz.protocols.suggested import saved_settings
from sinrviz.validation import slot_count

#: The flags for reading FILE, by their names among the parsed arguments.
IMPORT_FLAGS = {f"import_{option.name}": option.metadata for option in fields(ImportOptions)}


def remark_unused(arguments: Namespace, names: Iterable[str], reason: str) -> None:
    """If the user gave any of the flags in `names`, say that they were ignored for `reason`."""
    flags = [
        IMPORT_FLAGS[name]["flag"] if name in IMPORT_FLAGS else f"--{name.replace('_', '-')}"
        for name in names
        if name in arguments.given
    ]
    if flags:
        remark(f"{', '.join(flags)} {'was' if len(flags) == 1 else 'were'} not used, as {reason}")


def add_source(parser: ArgumentParser, optional: bool = False) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="?" if optional else None,
        help="a network in any format that sinrviz reads, a run, or a sample's name",
    )
    group = parser.add_argument_group("reading FILE (each is detected unless given)")
    for option in fields(ImportOptions):
        about = option.metadata
        kind = {key: about[key] for key in ("choices", "type", "metavar") if key in about}
        if about.get("type") is bool:
            kind = {"action": "store_true", "default": None}
        elif "choices" not in about:
            kind.setdefault("metavar", option.name.upper())
        help_ = about["help"].replace("%", "%%")
        group.add_argument(about["flag"], dest=f"import_{option.name}", help=help_, **kind)


def import_options(arguments: Namespace) -> ImportOptions:
    names = [option.name for option in fields(ImportOptions)]
    return ImportOptions(**{name: getattr(arguments, f"import_{name}") for name in names})


def opened_source(arguments: Namespace, replay: bool = True, file: str = "") -> Opened:
    """Open `file`, or else the command's FILE argument, and print any warnings about it.

    If the file is a saved run and `replay` is true, also warn if replaying it gives other results.
    """
    file = file or arguments.file
    opened = open_source(file, import_options(arguments))
    if opened.run:
        remark_unused(arguments, IMPORT_FLAGS, f"{file} is a run, and holds its network")
    for note in (
        *(opened.imported.notes if opened.imported else ()),
        *opened.network.model.warnings,
        *filter(None, [replay and opened.run and opened.run.replay_mismatch]),
    ):
        remark(f"{file}: {note}")
    return opened


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object and no more")


def add_settings(parser: ArgumentParser, seed: bool = True) -> None:
    parser.add_argument(
        "--algorithm",
        metavar="A",
        help=f"{', '.join(ALGORITHMS)} or file.py:Class (default: the settings that FILE "
        "suggests, else coloring)",
    )
    parser.add_argument("--constants", choices=CONSTANT_SETS, help="default: practical")
    if seed:
        parser.add_argument("--seed", type=int, metavar="N", help="default: 0")
    else:
        # Without it, argparse would take --seed for the start of --seeds.
        parser.add_argument("--seed", dest="lone_seed", help=SUPPRESS)
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="override a constant, with a value or with a multiple such as 2*slow_window",
    )


def add_model(parser: ArgumentParser) -> None:
    keys = [
        f"{k} ({' or '.join(MODEL_CHOICES[k])})" if k in MODEL_CHOICES else k for k in MODEL_KEYS
    ]
    parser.add_argument(
        "--model",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help=f"change the radio model: {', '.join(keys)}",
    )


def model_values(arguments: Namespace) -> dict[str, str]:
    return dict(key_and_value(text, "--model") for text in arguments.model)


def chosen_network(arguments: Namespace, network: Network) -> Network:
    """Apply the `--model` options to the radio model of `network`, and return the new network."""
    model = network.model.overridden(model_values(arguments))
    for warning in model.warnings:
        if warning not in network.model.warnings:
            remark(warning)
    return network if model == network.model else replace(network, model=model)


def check_output(arguments: Namespace, algorithms: Iterable[str] = ()) -> None:
    """Raise InputError if the file named by --out would overwrite an input.

    The protocol files named by --algorithm or `algorithms` count as inputs. InputError is also
    raised if the folder to write into does not exist.
    """
    if not (out := arguments.out):
        return
    files = (name for name, about in IMPORT_FLAGS.items() if about.get("metavar") == "FILE")
    inputs = [getattr(arguments, name, None) for name in ("file", "run", "network", *files)]
    inputs += getattr(arguments, "more_files", [])
    for name in filter(None, (*inputs, getattr(arguments, "algorithm", None), *algorithms)):
        code_file = file_and_class(name)[0]
        inputs += sources_of(code_file) if code_file else [sample_paths().get(name)]
    for source in filter(None, inputs):
        if os.path.isfile(source) and os.path.isfile(out) and os.path.samefile(source, out):
            raise InputError(
                f"{out} is the input, and would be lost; choose another name to write to"
            )
    if not os.path.isdir(os.path.dirname(out) or "."):
        raise InputError(f"{out}: cannot be written: its folder does not exist")


def chosen_settings(arguments: Namespace, network: Network, run: Run | None = None) -> Settings:
    """Return the settings saved with `run` or `network`, overridden by the command-line flags."""
    if arguments.algorithm and run:
        base = _settings_of_run(arguments, run)
    elif arguments.algorithm:
        base = _named_settings(arguments, network)
    else:
        try:
            base = run.settings if run else saved_settings(network, Path(arguments.file))
        except InputError as error:
            raise InputError(f"{arguments.file}: {error}") from None
        refuse_own_code(base, f"{arguments.file} {'is a run of' if run else 'was saved with'}")
    return with_flags(base, arguments)


def refuse_own_code(settings: Settings, origin: str) -> None:
    if settings.algorithm not in ALGORITHMS:
        raise InputError(
            f"{origin} {settings.algorithm}; a file never starts a user's code, so name it with "
            "--algorithm"
        )


def with_flags(base: Settings, arguments: Namespace) -> Settings:
    if getattr(arguments, "lone_seed", None) is not None:
        start = ", and --first-seed N where they begin" if "first_seed" in arguments else ""
        raise InputError(
            f"this command has no --seed; --seeds N says how many seeds it runs{start}"
        )
    seed = getattr(arguments, "seed", 0)
    return Settings(
        base.algorithm,
        arguments.constants or base.constants,
        base.seed if seed is None else seed,
        {**base.overrides, **dict(key_and_value(text, "--set") for text in arguments.set)},
    )


def _settings_of_run(arguments: Namespace, run: Run) -> Settings:
    """Return the settings to start from when the user gives both a saved run and --algorithm.

    If --algorithm names the algorithm that the run used, keep the saved settings. Otherwise the new
    algorithm gets its defaults, and the user is told which of the saved settings were dropped.
    """
    saved = run.settings
    file, name = file_and_class(arguments.algorithm)
    saved_file, saved_name = file_and_class(saved.algorithm)
    # The file may have moved since. A class that was given to `simulate` has only its source.
    sources = [source.name for source in run.trace.sources[:1]] if run.trace else []
    is_same_file = file and file.name in ([saved_file.name] if saved_file else sources)
    if name == saved_name != "" or (is_same_file and "" in (name, saved_name)):
        return replace(saved, algorithm=arguments.algorithm)
    base = Settings(arguments.algorithm)
    used = with_flags(base, arguments)
    dropped = [f"{k}={v}" for k, v in saved.overrides.items() if k not in used.overrides]
    if saved.constants != used.constants and "constants" not in arguments.given:
        dropped.insert(0, f"the {saved.constants} constants")
    if saved.seed and "seed" in arguments and "seed" not in arguments.given:
        dropped.insert(0, f"the seed {saved.seed}")
    if dropped:
        remark(
            f"{arguments.file} is a run of {saved.algorithm}, so these settings of it were "
            f"dropped: {', '.join(dropped)}"
        )
    return base


def _named_settings(arguments: Namespace, network: Network) -> Settings:
    """Return the settings to start from when the user gives --algorithm.

    A network file can store settings for a user's algorithm, such as mine.py. If --algorithm names
    that algorithm, return the stored settings. Otherwise return the defaults.
    """
    if "protocol" in network.suggested_run:
        with suppress(InputError):
            saved = saved_settings(network, Path(arguments.file))
            file, name = file_and_class(arguments.algorithm)
            saved_file, saved_name = file_and_class(saved.algorithm)
            if file and file == saved_file and name in ("", saved_name):
                return replace(saved, algorithm=arguments.algorithm)
    if network.suggested_run.keys() & {"constants", "overrides", "seed"} - arguments.given:
        remark(f"{arguments.file} suggests settings of its own; they apply without --algorithm")
    return Settings(arguments.algorithm)


def key_and_value(text: str, flag: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"{flag} takes KEY=VALUE, not {text!r}")
    return key.strip(), value.strip()


def parse_slot(text: str, flag: str) -> int:
    return slot_count(parse_number(text.replace(",", ""), flag), flag)


def parse_slots(text: str | None) -> tuple[int, int | None]:
    """Parse a range of slots `A:B` into (A, B). A defaults to 0, and B defaults to None."""
    if text is None:
        return 0, None
    start, colon, stop = text.partition(":")
    if not colon:
        raise InputError(f"--slots takes A:B, for the slots from A up to B, not {text!r}")
    first, last = parse_slot(start or "0", "--slots"), parse_slot(stop, "--slots") if stop else None
    if last is not None and last < first:
        raise InputError(f"--slots {text} ends before it starts")
    return first, last
