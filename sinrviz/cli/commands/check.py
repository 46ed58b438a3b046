"""The command `sinrviz check`, which tests a saved run against its algorithm's proven bounds."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from sinrviz.analysis.bounds import Check, check
from sinrviz.analysis.verdicts import verdict
from sinrviz.cli.options import add_json
from sinrviz.cli.output import print_json, print_table, progress_bar, say
from sinrviz.files.loading import load_run
from sinrviz.phrases import counted

EXAMPLES = (
    "sinrviz run mixed-powers --constants paper --out run.sinrun",
    "sinrviz check run.sinrun",
    "sinrviz check run.sinrun --json",
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("run", metavar="RUN", help="a file from `sinrviz run --out`")
    add_json(parser)


def execute(arguments: Namespace) -> int:
    run = load_run(arguments.run)
    with progress_bar("Checking") as progress:
        checks = check(run, progress)
    judged = verdict(run)
    if arguments.json:
        print_json(
            {
                "status": run.status,
                "valid": judged.valid,
                **asdict(run.settings),
                "checks": [{**asdict(c), "slack": c.slack, "ratio": c.ratio} for c in checks],
            }
        )
    else:
        say(run.settings, judged.summary, "")
        _print_checks(checks)
    return 0 if judged.valid and not any(c.contradicts for c in checks) else 1


def _print_checks(checks: list[Check]) -> None:
    premises = list(dict.fromkeys(c.premise for c in checks if c.premise))
    rows = [["check", "result", "measured", "bound", "unit", "slack", "node", "slot", "premise"]]
    rows += [
        [
            c.name,
            _format_result(c),
            _format_number(c.measured),
            _format_bound(c),
            c.unit,
            "-" if c.slack is None else f"{c.slack:.3g}",
            c.node or "-",
            _format_number(c.slot),
            f"[{premises.index(c.premise) + 1}]" if c.premise else "",
        ]
        for c in checks
    ]
    print_table(rows)
    if premises:
        print("\nThe premise does not apply:")
    for number, premise in enumerate(premises, 1):
        say(f"  [{number}] {premise}")
    if broken := [c for c in checks if c.contradicts]:
        print(f"\n{counted(len(broken), 'claim')} broken although the premise applies:")
    for c in broken:
        print(f"  {c.name}: {c.claim}")


def _format_bound(c: Check) -> str:
    if c.holds is None:
        return "-" if c.bound is None else f"O({_format_number(c.bound)})"
    return f"{c.relation} {_format_number(c.bound)}"


def _format_result(c: Check) -> str:
    if not c.applies:
        return "does not apply"
    if c.holds is not None:
        return "holds" if c.holds else "BROKEN"
    return "-" if c.ratio is None else f"ratio {_format_number(c.ratio)}"


def _format_number(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{round(value):,}" if 1000 <= abs(value) < 2**63 else f"{value:.4g}"
