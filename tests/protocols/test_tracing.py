"""A user's source, lines, prints and tracebacks in the record."""

import json
from dataclasses import replace

import pytest

from sinrviz import InputError, Protocol, load_network, load_run, save_run, simulate, verdict
from sinrviz.cli import main
from sinrviz.engine.authoring.pseudocode import Enters, Line
from sinrviz.engine.record.source_trace import Source
from sinrviz.engine.running.user_host import MAX_PRINTS
from sinrviz.protocols.listing import Listing
from sinrviz.protocols.template import TEMPLATE

NETWORK = load_network("one-way-link")


def written(folder, text):
    (folder / "mine.py").write_text(text, "utf-8")
    return str(folder / "mine.py")


def waking(*body):
    start = "import sinrviz\nclass Mine(sinrviz.Protocol):\n def on_wake(self):\n"
    return start + "".join(f"  {line}\n" for line in body)


def acting_lines(run):
    lines = [line.strip() for source in run.trace.sources for line in source.lines]
    return {lines[at].partition("(")[0] for at in run.trace.actions.line if at >= 0}


def test_the_template_runs_and_its_saved_run_needs_no_file(tmp_path):
    run = simulate(NETWORK, written(tmp_path, TEMPLATE))
    assert verdict(run).valid
    save_run(run, tmp_path / "run.sinrun")
    (tmp_path / "mine.py").unlink()
    run = load_run(tmp_path / "run.sinrun")
    assert run.trace.sources == (Source("mine.py", 1, TEMPLATE),)
    assert acting_lines(run) == {"self.enter", "self.transmit", "self.note", "print"}
    prints = run.notes.take(run.notes.kind == "print")
    assert (prints.node.tolist(), set(prints.slot)) == (list(range(NETWORK.n)), {run.slots})


def test_a_file_with_a_line_that_its_source_lacks_is_refused(tmp_path):
    run = simulate(NETWORK, written(tmp_path, TEMPLATE))
    short = replace(run.trace, sources=(Source("mine.py", 1, "pass"),))
    save_run(replace(run, trace=short), tmp_path / "run.sinrun")
    with pytest.raises(InputError, match="a line is unknown"):
        load_run(tmp_path / "run.sinrun")


def test_a_module_beside_the_file_is_kept_once_it_acts(tmp_path):
    (tmp_path / "beside.py").write_text("def end(node):\n\x0c\n    node.color = 3\n")
    run = simulate(NETWORK, written(tmp_path, waking("import beside", "beside.end(self)")))
    assert [source.name for source in run.trace.sources] == ["mine.py", "beside.py"]
    assert acting_lines(run) == {"node.color = 3"}


def test_of_a_program_only_the_class_is_kept():
    class Mine(Protocol):
        def on_wake(self):
            self.enter("done")

    run = simulate(NETWORK, Mine)
    assert (len(run.trace.sources[0].lines), acting_lines(run)) == (3, {"self.enter"})


def test_a_class_that_extends_a_built_in_one_has_both_listings(tmp_path):
    text = (
        "from sinrviz.protocols.coloring import Coloring\nclass Mine(Coloring):\n"
        " def on_receive(self, *heard):\n  super().on_receive(*heard)\n"
    )
    network = load_network("mixed-powers")
    run, plain = simulate(network, written(tmp_path, text)), simulate(network)
    assert (run.changes.columns(), plain.trace) == (plain.changes.columns(), None)
    asks = int(run.changes.slot[run.changes.state == run.states.index("request")][0])
    listing = Listing.of(run)
    acted = [listing.rows[act.row].line.text.strip() for act, _ in listing.acts(run, asks, None)]
    assert acted[0] == "super().on_receive(*heard)"
    assert "a leader is in Out, go to Request" in acted[1]


def test_a_line_counts_the_nodes_of_all_its_cues():
    class Mine(Protocol):
        pseudocode = (Line("pick a side", Enters("left"), Enters("right")),)

        def on_wake(self):
            self.enter("left" if self.id == NETWORK.ids[0] else "right")

    run = simulate(NETWORK, Mine)
    listing = Listing(run.trace.sources, Mine)
    counts = {listing.rows[act.row].line.text: n for act, n in listing.acts(run, 0, None)}
    assert counts["pick a side"] == NETWORK.n


def test_prints_are_bounded_and_other_threads_and_files_are_left_out(tmp_path):
    body = (
        "import io, threading",
        "other = threading.Thread(target=print, args=['other']); other.start(); other.join()",
        "print('other', file=io.StringIO())",
        "print('x' * 9999)",
        f"for i in range({MAX_PRINTS}): print(i, i, sep='-')",
    )
    texts = simulate(NETWORK, written(tmp_path, waking(*body))).notes.text.tolist()
    assert texts[:2] == [f"prints: {'x' * 500}…", "prints: 0-0"]
    assert (len(texts), "keeps only 10,000" in texts[-1]) == (MAX_PRINTS + 1, True)


def test_the_command_keeps_json_clean_and_shows_whole_tracebacks(tmp_path, capsys):
    body = "print('hello')", "def inner(): {}['key']", "try: inner()", "except KeyError: 1 / 0"
    command = ["run", "one-way-link", "--json", "--algorithm", written(tmp_path, waking(*body))]
    assert main(command) == 1
    out, err = capsys.readouterr()
    assert json.loads(out)["status"] == "failed"
    assert all(part in err for part in ("hello", "line 5, in inner", "KeyError", "line 7"))
    written(tmp_path, "def f():\n 1 / 0\nf()")
    assert main(command) == 2
    assert "line 3, in <module>" in capsys.readouterr().err
