"""Write a network in the formats of other programs, such as CSV, GraphML and GeoJSON."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from sinrviz.errors import InputError
from sinrviz.files.atomic import StrPath, atomic_writer
from sinrviz.files.exporters.csv_table import write_csv
from sinrviz.files.exporters.geojson import write_earth_geojson, write_geojson
from sinrviz.files.exporters.graphml import write_graphml
from sinrviz.files.exporters.sinalgo import write_sinalgo
from sinrviz.files.importers import limits
from sinrviz.files.network_file import network_to_text
from sinrviz.network import Network
from sinrviz.phrases import shown

__all__ = ["EXPORT_FORMATS", "ExportFormat", "export_network"]


@dataclass(frozen=True)
class ExportFormat:
    """A file format to which a network can be exported.

    `write(network, colors, notes)` yields the file's text in pieces, and appends to `notes` a
    sentence for anything that the format cannot store.
    """

    title: str
    suffix: str
    write: Callable[[Network, Mapping[str, int], list[str]], Iterable[str]]


def _write_json(network: Network, colors: Mapping[str, int], notes: list[str]) -> Iterable[str]:
    if colors:
        notes.append("A network file holds no colors; a run file, CSV, GraphML or GeoJSON does.")
    return [network_to_text(network)]


# Of two formats with one suffix, the suffix alone means the first.
EXPORT_FORMATS = {
    "json": ExportFormat("sinrviz network", ".json", _write_json),
    "csv": ExportFormat("CSV table", ".csv", write_csv),
    "graphml": ExportFormat("GraphML", ".graphml", write_graphml),
    "geojson": ExportFormat("GeoJSON regions", ".geojson", write_geojson),
    "geojson-earth": ExportFormat("GeoJSON in degrees", ".geojson", write_earth_geojson),
    "sinalgo": ExportFormat(
        "Sinalgo before April 2018", ".pos", partial(write_sinalgo, "posiitons")
    ),
    "sinalgo-2018": ExportFormat(
        "Sinalgo since April 2018", ".pos", partial(write_sinalgo, "positions")
    ),
}


def export_network(
    network: Network,
    path: StrPath,
    format: str | None = None,
    colors: Mapping[str, int] | None = None,
) -> list[str]:
    """Write a `network` to the file at `path`, and return notes on what the format left out.

    `format` is "json", "csv", "graphml", "geojson", "geojson-earth", "sinalgo" or "sinalgo-2018";
    by default the path's suffix decides. `colors` maps ids to color numbers, as `run.colors` does.

        notes = export_network(run.network, "colored.graphml", colors=run.colors)
    """
    chosen = _format(path, format)
    notes: list[str] = []
    with atomic_writer(path) as stream:
        size = sum(
            stream.write(piece.encode()) for piece in chosen.write(network, colors or {}, notes)
        )
    if size > limits.MAX_FILE_BYTES:
        notes.append(
            "The file is past the size limit for imports, so sinrviz cannot open it again."
        )
    return notes


def _format(path: StrPath, name: str | None) -> ExportFormat:
    wanted = (name or Path(path).suffix).lower().lstrip(".")
    for key, candidate in EXPORT_FORMATS.items():
        if wanted in (key, candidate.suffix[1:]):
            return candidate
    if name:
        raise InputError(
            f"{path}: unknown format {shown(name)}; choose from {', '.join(EXPORT_FORMATS)}"
        )
    suffixes = ", ".join(candidate.suffix for candidate in EXPORT_FORMATS.values())
    raise InputError(f"{path}: the name does not tell the format; end it in one of {suffixes}")
