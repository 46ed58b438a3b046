"""Noticing a file name that promises another format than the one that is written."""

from pathlib import Path

from sinrviz.calls import warn
from sinrviz.files.atomic import StrPath

#: The suffixes that tell a format, here or to other programs.
_TELLING = (
    ".json .jsonl .ndjson .csv .tsv .xlsx .xls .parquet .graphml .gml .geojson .kml .xml .pos .npy "
    ".npz .mat .sinrun .zip .gz .png .svg .pdf .html .tex .yaml .yml .pkl"
)


def warn_of_suffix(path: StrPath, format: str, advice: str) -> None:
    """`format` is the suffix, without its dot, of what the file really holds."""
    suffix = Path(path).suffix.lower()
    if suffix in _TELLING.split() and suffix.replace("ndjson", "jsonl") != f".{format}":
        warn(f"{path} is written as {format.upper()}, although its name ends in {suffix}; {advice}")
