"""The manual's examples run, its links lead somewhere, and it covers the public surface."""

import re
import shlex
from pathlib import Path

import pandas
import pytest

import sinrviz
from sinrviz.cli import COMMANDS, main
from sinrviz.engine.authoring.constants import merged
from sinrviz.protocols import ALGORITHMS

ROOT = Path(__file__).parent.parent
PAGES = {path.name: path for path in (ROOT / "README.md", *(ROOT / "docs").glob("*.md"))}


def text(page):
    return PAGES[page].read_text("utf-8")


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", text(page), re.DOTALL)


#: The user's own files that the page on importing speaks of.
FILES = {
    "masts.csv": "id,x,y,EIRP\na,0,0,3\nb,20,0,0\n",
    "links.csv": "sender,receiver,rssi\na,b,-70\nb,a,-83\n",
    "walk.ns_movements": "$node_(0) set X_ 0\n$node_(0) set Y_ 0\n"
    '$ns_ at 1 "$node_(0) setdest 3 4 1"\n',
}


@pytest.mark.parametrize("page", [page for page in PAGES if "```sh\nsinrviz" in text(page)])
def test_the_commands_of_a_page_run(page, tmp_path, monkeypatch, qapp):
    monkeypatch.chdir(tmp_path)
    for name, content in FILES.items():
        Path(name).write_text(content)
    for line in "".join(blocks(page, "sh")).splitlines():
        program, command, *words = shlex.split(line, comments=True)
        if program == "sinrviz" and command in COMMANDS:
            words = [re.sub("^(?=docs/|resources/)", f"{ROOT.as_posix()}/", w) for w in words]
            assert main([command, *words]) == int(line.endswith("# exits with 1")), line


@pytest.mark.parametrize(
    ("page", "printed"),
    [("reference.md", "valid coloring"), ("models.md", "9000"), ("experiments.md", "True")],
)
def test_the_python_of_a_page_runs(page, printed, tmp_path, monkeypatch, capsys, qapp):
    monkeypatch.chdir(tmp_path)
    exec(blocks(page, "python")[0], {})
    assert printed in capsys.readouterr().out


def test_the_manuals_pandas_calls_keep_ids_that_look_like_numbers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ids = ["1.1", "1.10", "007", "NA"]
    network = sinrviz.Network(sinrviz.Node(id_, 5 * i, 0) for i, id_ in enumerate(ids))
    log = sinrviz.Log(sinrviz.simulate(network, "broadcast"), ["state", "value", "rx", "lost"])
    first, *calls = blocks("formats.md", "python")[0].splitlines()
    for name, call in zip(("log.csv", "log.jsonl"), calls, strict=True):
        sinrviz.save_log(log, name)
        exec(f"{first}\n{call}", names := {"pandas": pandas})
        for column in ("node", "sender", "key"):
            assert set(names["table"][column].dropna()) == set(ids)


def test_the_guides_aloha_meets_its_closed_form(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(next(block for block in blocks("protocols.md", "python") if "aloha" in block), {})
    rows = [list(map(float, line.split())) for line in capsys.readouterr().out.splitlines()]
    assert [p for p, _, _ in rows] == [0.1, 0.25, 0.5]
    for p, throughput, closed_form in rows:
        assert closed_form == pytest.approx(4 * p * (1 - p) ** 3)
        # Four standard errors of a share of 2,000 slots.
        assert throughput == pytest.approx(closed_form, abs=0.045)


def test_the_code_in_the_protocol_guide_is_that_of_its_examples():
    examples = "".join(path.read_text("utf-8") for path in (ROOT / "docs").glob("*.py"))
    classes = [block for block in blocks("protocols.md", "python") if "class " in block]
    assert len(classes) >= 2
    assert [block for block in classes if block not in examples] == []


def test_every_picture_is_shown():
    shown = set(re.findall(r"pictures/([\w.-]+)", "".join(map(text, PAGES))))
    assert {path.name for path in (ROOT / "docs" / "pictures").iterdir()} == shown


def test_every_public_name_loads():
    assert all(getattr(sinrviz, name) for name in sinrviz.__all__)


def test_every_public_name_command_and_constant_is_documented():
    assert [name for name in sinrviz.__all__ if f"`{name}" not in text("reference.md")] == []
    assert [name for name in COMMANDS if f"sinrviz {name}" not in text("reference.md")] == []
    constants = {c.name for protocol in ALGORITHMS.values() for c in merged(protocol.constants)}
    science = text("paper.md") + text("models.md")
    assert [name for name in constants if f"`{name}`" not in science] == []


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\(([^)#]+)", text(page))
    assert [target for target in targets if not (PAGES[page].parent / target).exists()] == []


def test_the_map_of_the_paper_names_real_files():
    paths = re.findall(r"`([a-z_/]+/(?:\w+\.py)?)`", text("paper.md"))
    assert len(paths) > 10
    assert [path for path in paths if not (ROOT / "sinrviz" / path).exists()] == []
