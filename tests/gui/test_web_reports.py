"""A web page's reports, which are seldom rewritten, against the inspector's, which always are."""

import re
from dataclasses import replace

import numpy as np
import pytest

import sinrviz
from sinrviz.analysis.causes import steps_of
from sinrviz.engine.record.tables import COLLISION
from sinrviz.gui.figures import web_reports
from sinrviz.gui.figures.web_reports import NodeReports
from sinrviz.gui.kit.theme import THEMES
from sinrviz.gui.kit.wording import escaped, typeset
from sinrviz.gui.model.reports.node_report import node_details
from sinrviz.gui.model.reports.waiting_report import why_waiting
from sinrviz.gui.model.runs.moment import Moment
from sinrviz.gui.model.runs.story import Story

THEME = THEMES["print"]


@pytest.mark.parametrize(
    ("sample", "algorithm"),
    [
        ("mixed-powers", "coloring"),
        ("late-riser", "coloring"),
        ("moving-nodes", "coloring"),
        ("one-way-cycle", "coloring"),
        ("deaf-leader", "uniform-coloring"),
        ("link-turns-one-way", "broadcast"),
    ],
)
def test_no_section_is_ever_stale(qapp, sample, algorithm, monkeypatch):
    monkeypatch.setattr(web_reports, "_LONGEST_CHAIN", 3)
    run = sinrviz.simulate(sinrviz.load_network(sample), algorithm)
    story = Story(run, sinrviz.verdict(run))
    reports, slots = NodeReports(story, THEME), np.unique([*run.changes.slot, *run.values.slot])
    slots = slots[slots <= run.last_slot][:: len(slots) // 80 + 1].tolist()
    # Bookmarks may go back.
    for slot in [*slots, *slots[::-9]]:
        moment = Moment(story, slot)
        for node, sections in enumerate(reports.at(moment)):
            id_, html = run.network.ids[node], "".join(sections)
            assert why_waiting(moment, node) == sections[2]
            assert node_details(moment, node, THEME, counter=False) == sections[-1]
            answer = escaped(typeset(sinrviz.why(run, id_, slot).answer))
            assert answer in html.replace("&nbsp;", " ")
            has_counter = node_details(moment, node, THEME) != sections[-1]
            assert ("Its counter is at" in html) == has_counter
            told = re.findall(r'href="slot:(\d+)">[\d,]+</a>: it', html)
            assert told == [str(step.slot) for step in steps_of(run, node, slot, 20)]


def test_it_tells_what_a_node_sends_decodes_and_loses(qapp):
    run = sinrviz.simulate(sinrviz.load_network("hidden-interferer"), "broadcast")
    story, seen = Story(run), set()
    reports = NodeReports(story, THEME)
    for slot in range(run.slots):
        sent = run.replay.transmissions(slot, slot + 1).node.tolist()
        html = "".join(list(reports.at(Moment(story, slot)))[1])
        # B hears only A, and J drowns A.
        a, b, j = (node in sent for node in range(3))
        told = tuple(f"It {verb} “broadcast”" in html for verb in ("sends", "decodes", "loses"))
        assert told == (b, a and not (b or j), a and (b or j))
        seen.add(told)
    assert len(seen) == 5


def test_a_collision_says_what_sinr_would_have_decided(qapp):
    network = sinrviz.load_network("graph-or-sinr")
    model = replace(network.model, interference="collisions")
    run = sinrviz.simulate(replace(network, model=model), "broadcast")
    heard = run.replay.receptions(run.replay.transmissions(0, run.slots))
    lost, story = heard.take(heard.outcome == COLLISION), Story(run)
    reports = list(NodeReports(story, THEME).at(Moment(story, int(lost.slot[0]))))
    assert re.search("It loses .* a collision .*; .*SINR", reports[lost.node[0]][4])
