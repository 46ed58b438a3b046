"""Time and peak memory of an import, links included, at 100,000 and at 10,000 nodes or changes."""

from __future__ import annotations

import gc
import multiprocessing
import statistics
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

from benchmarks.workloads import peak_bytes
from sinrviz.files.exporters import export_network
from sinrviz.files.importers import ImportOptions, import_file
from sinrviz.network import Network, generate, random_waypoints

T = TypeVar("T")
SIZES = (100_000, 10_000)
FORMATS = {
    "a network file": ".json",
    "CSV": ".csv",
    "GraphML with its edges": ".graphml",
    "Sinalgo positions": ".pos",
    "GeoJSON points": ".geojson",
    "xlsx": ".xlsx",
}
MOVERS = 100
SAMPLED = ImportOptions(seconds_per_slot=0.001, sampling_step=1)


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


def measure_changes() -> list[tuple[str, float, float, str]]:
    """Rows of (what, figure at 100,000 changes, figure at 10,000 changes, unit)."""
    with tempfile.TemporaryDirectory() as folder:
        _times_with(MOVERS, Path(folder))
        turns = [[_times_with(changes, Path(folder)) for changes in SIZES] for _ in range(3)]

    def middle(what: str, size: int) -> float:
        return statistics.median(turn[size][what] for turn in turns)

    return [(f"{what}: CPU time", middle(what, 0), middle(what, 1), "s") for what in turns[0][0]]


def _times_with(changes: int, folder: Path) -> dict[str, float]:
    times = {}

    def timed(what: str, work: Callable[[], T]) -> T:
        # Else the collector's pass over all that went before would count for whatever it falls in.
        gc.collect()
        start = time.process_time()
        result = work()
        times[what] = time.process_time() - start
        return result

    still, script, saved = generate(n=MOVERS, seed=1), folder / "walk.tcl", folder / "walk.json"
    network = timed("Random waypoints", lambda: random_waypoints(still, changes / MOVERS))
    timed("Δ over all stills", lambda: network.max_degree)
    timed("Saving a moving network", lambda: export_network(network, saved))
    timed("Opening a moving network", lambda: import_file(saved))
    with script.open("w") as stream:
        for node in network.nodes:
            name = f"$node_({node.id})"
            stream.write(f"{name} set X_ {node.x}\n{name} set Y_ {node.y}\n")
            for second, move in enumerate(node.changes):
                stream.write(f'$ns_ at {second} "{name} setdest {move.x} {move.y} 2"\n')
    moved = timed("Import of ns-2 movements", lambda: import_file(script, SAMPLED)).network
    if (found := sum(len(node.changes) for node in moved.nodes)) != changes:
        raise RuntimeError(f"{script.name} gave {found} changes, not {changes}")
    return times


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
    before, start = peak_bytes(), time.process_time()
    found = import_file(path).network.n
    seconds = time.process_time() - start
    if found != n:
        raise RuntimeError(f"{path.name} gave {found} nodes, not {n}")
    return seconds, (peak_bytes() - before) / 2**20


if __name__ == "__main__":
    for what, large, small, unit in measure() + measure_changes():
        print(f"{what:48} {large:8.2f} {small:8.2f} {unit}")
