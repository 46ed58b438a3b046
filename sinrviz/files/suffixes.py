"""Warning the user when a file's extension does not match the format that is written."""

from pathlib import Path

from sinrviz.calls import warn
from sinrviz.files.atomic import StrPath

#: The suffixes from which sinrviz or other programs would infer a format.
_KNOWN_SUFFIXES = (
    ".json .jsonl .ndjson .csv .tsv .xlsx .xls .parquet .graphml .gml .geojson .kml .xml .pos .npy "
    ".npz .mat .sinrun .zip .gz .png .svg .pdf .html .tex .yaml .yml .pkl"
)


def warn_of_suffix(path: StrPath, format: str, advice: str) -> None:
    """Warn if the extension of `path` suggests another format than `format`, such as "json".

    `advice` is added to the end of the warning.
    """
    suffix = Path(path).suffix.lower()
    if suffix in _KNOWN_SUFFIXES.split() and suffix.replace("ndjson", "jsonl") != f".{format}":
        warn(f"{path} is written as {format.upper()}, although its name ends in {suffix}; {advice}")
