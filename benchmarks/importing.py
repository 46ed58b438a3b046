"""Time and peak memory of an import, links included, at 100,000 and at 10,000 nodes."""

from __future__ import annotations

import multiprocessing
import re
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from sinrviz.files.exporters import export_network
from sinrviz.files.importers import import_file
from sinrviz.network import Network, generate

SIZES = (100_000, 10_000)
FORMATS = {
    "a network file": ".json",
    "CSV": ".csv",
    "GraphML with its edges": ".graphml",
    "Sinalgo positions": ".pos",
    "GeoJSON points": ".geojson",
    "xlsx": ".xlsx",
}


def measure() -> list[tuple[str, float, float, str]]:
    """Rows of (what, figure at 100,000 nodes, figure at 10,000 nodes, unit)."""
    networks = [generate(n=n, seed=1) for n in SIZES]
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for title, suffix in FORMATS.items():
            large, small = (_measure(network, Path(folder), suffix) for network in networks)
            rows.append((f"Import of {title}: CPU time", large[0], small[0], "s"))
            rows.append((f"Import of {title}: peak memory", large[1], small[1], "MiB"))
    return rows


def _measure(network: Network, folder: Path, suffix: str) -> tuple[float, float]:
    path, tiny = folder / f"network{suffix}", folder / f"tiny{suffix}"
    _write(network, path)
    _write(generate(n=10), tiny)
    # A peak never falls, so each import needs a process of its own.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_import, path, tiny, network.n).result()


def _write(network: Network, path: Path) -> None:
    if path.suffix == ".xlsx":
        from openpyxl import Workbook

        book = Workbook()
        book.active.append(["id", "x", "y", "power"])
        for node in network.nodes:
            book.active.append([node.id, node.x, node.y, node.power])
        book.save(path)
    elif path.suffix == ".geojson":
        features = ",\n".join(
            f'{{"type": "Feature", "id": "{node.id}", "geometry": {{"type": "Point", '
            f'"coordinates": [{8 + node.x / 73_000}, {49 + node.y / 111_000}]}}}}'
            for node in network.nodes
        )
        path.write_text(f'{{"type": "FeatureCollection", "features": [{features}]}}')
    else:
        export_network(network, path)


def _import(path: Path, tiny: Path, n: int) -> tuple[float, float]:
    import_file(tiny)  # Loads the libraries, which cost the same at any size.
    before, start = _peak_mebibytes(), time.process_time()
    found = import_file(path).network.n
    seconds = time.process_time() - start
    if found != n:
        raise RuntimeError(f"{path.name} gave {found} nodes, not {n}")
    return seconds, _peak_mebibytes() - before


def _peak_mebibytes() -> float:
    if sys.platform == "linux":
        # getrusage would report the parent's peak, which Linux keeps across exec.
        return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


if __name__ == "__main__":
    for what, large, small, unit in measure():
        print(f"{what:48} {large:8.2f} {small:8.2f} {unit}")
