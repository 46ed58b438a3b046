"""The header of an exported log, which identifies the run and lists any filters applied."""

from __future__ import annotations

import json
from hashlib import blake2b
from itertools import compress
from typing import Any

from sinrviz.engine import Run
from sinrviz.files.log_rows import EVENTS, Log
from sinrviz.files.log_words import EVENT_TITLES
from sinrviz.files.network_file import network_to_dict
from sinrviz.network import Network
from sinrviz.network.network import RUN_FIELDS
from sinrviz.version import __version__


def about(run: Run) -> str:
    """Return JSON text that identifies a run: its network, settings and sinrviz version."""
    settings = run.settings
    facts = {
        "network": run.network.name,
        "network_digest": network_digest(run.network),
        "algorithm": settings.algorithm,
        "constants": settings.constants,
        "seed": settings.seed,
        "overrides": dict(settings.overrides),
        "version": __version__,
    }
    if run.status != "finished":
        facts |= {"status": run.status, "reason": run.reason, "last_slot": run.last_slot}
    if run.remarks:
        facts["remarks"] = run.remarks
    return json.dumps(facts, default=str)


def first_row_fields(log: Log) -> dict[str, str]:
    """Return {field name: JSON text} of the metadata to add to an exported log's first row.

    "about" identifies the run. "filter", present only in a filtered log, says which events it kept.
    """
    kept = _filter_of(log)
    return {"about": about(log.run), **({"filter": json.dumps(kept)} if kept else {})}


def heading(log: Log) -> list[str]:
    """Return the header lines of a plain-text log, which name the run and any filters."""
    run, kept = log.run, _filter_of(log)
    name = f"{run.network.name or 'A network'} ({network_digest(run.network)})"
    ending = f"{run.status} at slot {run.last_slot:,}" + (f": {run.reason}" if run.reason else "")
    holds = [", ".join(EVENT_TITLES[event] for event in EVENTS if event in log.events)]
    holds += [f"slots {log.start:,} up to {log.stop:,}"] if "slots" in kept else []
    holds += [f"only of nodes {', '.join(kept['nodes'])}"] if "nodes" in kept else []
    holds += [f"only rows with “{log.searched}”"] if log.searched else []
    holds += [] if log.repeats else ["without repeats of a message"]
    return [
        f"{name}: {run.settings}; sinrviz {__version__}",
        "; ".join([f"The run: {ending}", *run.remarks]),
        f"This log has: {'; '.join(holds)}",
    ]


def _filter_of(log: Log) -> dict[str, Any]:
    kept: dict[str, Any] = {}
    if len(log.events) < len(EVENTS):
        kept["events"] = [event for event in EVENTS if event in log.events]
    if (log.start, log.stop) != (0, log.run.end):
        kept["slots"] = [log.start, log.stop]
    if not log.wanted.all():
        kept["nodes"] = list(compress(log.run.network.ids, log.wanted))
    if log.searched:
        kept["text"] = log.searched
    return kept if log.repeats else kept | {"repeats": False}


def network_digest(network: Network) -> str:
    """Return a short hash of a network, which does not depend on its name or description."""
    document = network_to_dict(network)
    text = json.dumps({key: document[key] for key in RUN_FIELDS if key in document}, sort_keys=True)
    return blake2b(text.encode(), digest_size=6).hexdigest()
