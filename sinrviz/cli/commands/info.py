"""The command `sinrviz info`, which describes a network."""

from argparse import ArgumentParser, Namespace

from sinrviz.analysis.cycles import cycle_path
from sinrviz.analysis.in_force import model_in_force
from sinrviz.cli.options import add_json, add_source, opened_source
from sinrviz.cli.output import print_json, print_table, say
from sinrviz.network.fit import UNHEARD_PAIRS, fit_of
from sinrviz.network.measured import UNLISTED_PAIRS

EXAMPLES = ("sinrviz info long-chain", "sinrviz info motes.csv --power-unit dBm --json")


def add_arguments(parser: ArgumentParser) -> None:
    add_source(parser)
    add_json(parser)


def execute(arguments: Namespace) -> int:
    opened = opened_source(arguments)
    network = opened.network
    figures = [
        ("n", "nodes n", network.n),
        ("max_degree", "maximum degree Δ", network.max_degree),
        ("range_ratio", "range ratio Γ", network.range_ratio),
        ("longest_chain", "longest one-way chain ℓ", network.longest_chain),
        ("gamma", "the paper's γ", network.gamma),
        ("one_way_links", "one-way links", len(network.one_way)),
        ("two_way_links", "two-way links", len(network.two_way)),
    ]
    changes = sum(len(node.changes) for node in network.nodes)
    # A change in slot 0 begins no further still.
    stills = 1 + int((network.motion.starts > 0).sum()) if changes else 1
    counts = [
        ("changes", "changes", changes),
        ("stills", "stills", stills),
        ("drops", "dropped receptions", len(network.drops)),
        ("what_ifs", "what-ifs", len(network.what_if)),
    ]
    parts = [
        ("walls", "walls", len(network.walls)),
        ("gains", "measured gains", len(network.gains or ())),
        ("unplaced", "nodes with made-up places", len(network.unplaced)),
    ]
    model, cycle, fit = model_in_force(network.model), network.cycle, fit_of(network)
    if not arguments.json:
        if network.description:
            say(network.description)
        shown = figures + counts if changes or network.drops or network.what_if else figures
        rows = [
            (label, _format_number(v))
            for _, label, v in shown + [part for part in parts if part[2]]
        ]
        if cycle:
            rows.append(("cycle of one-way links", cycle_path(network, cycle)))
        if fit:
            rows.append(("fit", f"α = {fit.alpha:.2f}, σ = {fit.sigma_db:.2f} dB"))
        print_table(
            [*rows, ("model", ", ".join(f"{k} {_format_model_value(v)}" for k, v in model.items()))]
        )
        if network.gain.is_measured:
            print(UNLISTED_PAIRS)
        if fit:
            print(UNHEARD_PAIRS)
        if changes:
            print("Δ and Γ are the largest of any still; ℓ and the links are before any change.")
        return 0
    nodes = [
        {"id": node.id, "x": node.x, "y": node.y, "power": node.power, "broadcast_range": reach}
        for node, reach in zip(network.nodes, network.broadcast_range.tolist(), strict=True)
    ]
    notes = list(opened.imported.notes) if opened.imported else []
    values: dict[str, object] = {key: value for key, _, value in figures + counts + parts}
    values |= {
        "cycle": [network.ids[node] for node in cycle] if cycle else None,
        "fit": fit and {key: getattr(fit, key) for key in ("alpha", "sigma_db", "intercept_db")},
    }
    print_json({**values, "model": model, "notes": notes, "nodes": nodes})
    return 0


def _format_number(value: float | None) -> str:
    if value is None:
        return "undefined"
    return f"{value:,}" if type(value) is int else f"{value:.6g}"


def _format_model_value(value: str | float | dict[str, float]) -> str:
    if isinstance(value, dict):
        return "{actual:g} ({min:g} to {max:g})".format(**value)
    return str(value) if isinstance(value, str | int) else f"{value:g}"
