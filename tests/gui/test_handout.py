"""Exporting all bookmarks at once, and figures with captions."""

import math
import re
import shutil
import subprocess
import unicodedata
import zlib
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from PySide6.QtWidgets import QFileDialog

from sinrviz import InputError, Network, Node, load_network, render, save_network, simulate
from sinrviz.cli import main
from sinrviz.gui.dialogs.figure import FigureDialog
from sinrviz.gui.dialogs.handout import HandoutDialog
from sinrviz.network.bookmarks import Bookmark
from tests.gui.svg import collisions, hidden_texts, texts_of

AWKWARD = r"<b>50%</b> & $x_1$ \input{y} #2"


@pytest.fixture(scope="module")
def run():
    return simulate(load_network("one-way-link"))


def marked(run, *bookmarks):
    return replace(run, network=replace(run.network, bookmarks=bookmarks))


def pages_of(path):
    """Return the text of each page of a PDF that Qt wrote, without its spaces."""
    objects = dict(re.findall(rb"(\d+) 0 obj(.*?)\nendobj", path.read_bytes(), re.DOTALL))

    def stream(owner, key):
        whole = objects[re.search(key + rb" (\d+) 0 R", owner)[1]]
        data = whole.partition(b"stream\n")[2]
        return zlib.decompressobj().decompress(data) if b"/FlateDecode" in whole else data

    def characters(font):
        table = {}
        ranges = stream(objects[font], b"/ToUnicode").partition(b"beginbfrange")[2]
        for first, last, to in re.findall(rb"<(\w+)> <(\w+)> (\[.*?\]|<\w+>)", ranges, re.DOTALL):
            codes = [int(code, 16) for code in re.findall(rb"\w+", to)]
            for step, glyph in enumerate(range(int(first, 16), int(last, 16) + 1)):
                table[glyph] = chr(codes[step] if len(codes) > 1 else codes[0] + step)
        return table

    def text(page):
        for font, glyph in re.findall(rb"/F(\d+) \S+ Tf|<(\w+)> Tj", stream(page, b"/Contents")):
            if font:
                table = characters(font)
            else:
                yield table[int(glyph, 16)]

    pages = (each for each in objects.values() if re.search(rb"/Type /Page\b", each))
    return [unspaced("".join(text(page))) for page in pages]


def unspaced(text):
    return "".join(unicodedata.normalize("NFKC", text).split())


def words_of(path):
    return " ".join(text.words for text in texts_of(path))


def test_four_moments_go_from_a_finished_run_to_a_pdf_in_at_most_ten_gestures(app, tmp_path):
    app.run()
    app.press("Home")
    gestures, moments = [], []

    def gesture(act, *arguments):
        gestures.append(act)
        act(*arguments)

    for _ in range(4):
        app.press("Right", "Right")
        moments.append((app.slot, app.window.timeline.sentence.text()))
        gesture(app.press, "*")
    gesture(app.press, "Ctrl+Alt+E")
    gesture(app.click, app.dialog(HandoutDialog).ok)
    # Typing a name and pressing Enter are two.
    gestures.append("the name")
    gesture(app.give_file, tmp_path / "moments.pdf")
    assert len(gestures) <= 10 and len(set(moments)) == 4
    for page, (slot, sentence) in zip(pages_of(tmp_path / "moments.pdf"), moments, strict=True):
        assert f"·slot{slot:,}" in page and unspaced(sentence) in page


def test_all_have_one_scale_unless_a_bookmark_has_an_area(qapp, tmp_path):
    def distance(path):
        with Image.open(path) as picture:
            red, green, blue = np.moveaxis(np.array(picture.convert("RGB"), int), 2, 0)
        # The amber arrow runs from one node to the other, and its key in the legend is shorter.
        amber = (red > 180) & (green > 90) & (green < 160) & (blue < 60)
        return amber.sum(axis=1).max(), amber.sum(axis=1).argmax()

    network = replace(
        load_network("one-way-link"),
        bookmarks=[
            Bookmark("short"),
            Bookmark("long " * 60, layers=("no-broadcasting",)),
            Bookmark(layers=("no-legend",)),
            Bookmark("close", area=(-15, -5, 45, 5)),
        ],
    )
    render(network, tmp_path / "a.png", bookmarks=True, scale=1)
    found = [distance(tmp_path / f"a-{number}.png") for number in (1, 2, 3, 4)]
    assert all(math.dist(each, found[0]) <= 2 for each in found[:3])
    # The nodes are 30 m apart, which is half of the 900 pixels, less their radii.
    assert 400 < found[3][0] < 450 and found[0][0] < 200


def test_the_command_runs_a_tour_and_gives_each_stop_a_page(qapp, tmp_path, capsys):
    assert main(["render", "tour-handshake", "--bookmarks", "-o", str(tmp_path / "a.pdf")]) == 0
    assert capsys.readouterr().err == ""
    pages, bookmarks = pages_of(tmp_path / "a.pdf"), load_network("tour-handshake").bookmarks
    for page, bookmark in zip(pages, bookmarks, strict=True):
        assert unspaced(bookmark.caption) in page
        assert ("replyto" in page) == bookmark.messages
    assert "slot" not in pages[0] and "slot8" in pages[1]


def test_bad_bookmarks_are_exported_with_notes_and_none_are_refused(qapp, run, tmp_path):
    bad = Bookmark("x", 10**9, ("A", "ghost"), ("fog",))
    odd = marked(run, Bookmark(slot=5, run="of another run"), bad)
    for name in ("a.svg", "a.html"):
        notes = " ".join(render(odd, tmp_path / name, bookmarks=True))
        assert "Bookmark 1: The run has changed" in notes and "Bookmark 2: Slot 1,000" in notes
        assert "'ghost'" in notes and "'fog'" in notes
    assert f"slot {run.last_slot:,}" in words_of(tmp_path / "a-2.svg")
    with pytest.raises(InputError, match="no bookmarks"):
        render(run, tmp_path / "b.pdf", bookmarks=True)
    with pytest.raises(InputError, match="bookmarks are saved as"):
        render(odd, tmp_path / "b.gif", bookmarks=True)
    assert not list(tmp_path.glob("b*"))


def test_a_file_that_names_a_protocol_is_drawn_without_running_it(qapp, tmp_path, capsys):
    (code := tmp_path / "own.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    suggested = {"protocol": {"class": "Own", "path": str(code)}}
    network = Network([Node("a", 0, 0)], suggested_run=suggested, bookmarks=[Bookmark("x", 3)])
    save_network(network, source := tmp_path / "a.json")
    assert main(["render", str(source), "--bookmarks", "-o", str(tmp_path / "a.pdf")]) == 0
    assert "only the drawing" in capsys.readouterr().err and not (tmp_path / "ran").exists()


def test_the_window_refuses_none_and_asks_before_replacing_numbered_files(app, tmp_path):
    app.press("Ctrl+Alt+E")
    assert "no bookmarks" in app.said and not app.dialogs()
    (there := tmp_path / "a-2.svg").write_text("mine")
    app.press("Ctrl+B", "Ctrl+B", "Ctrl+Alt+E")
    dialog = app.dialog(HandoutDialog)
    app.choose(dialog.format, "svg")
    for answer in ("Cancel", "Replace"):
        assert there.read_text() == "mine"
        app.click(dialog.ok)
        app.give_file(tmp_path / "a.svg")
        assert "a-2.svg" in app.answer(answer)
    app.until(lambda: "a-1.svg to a-2.svg" in app.said)
    assert "2 of 2" in words_of(there)


@pytest.mark.parametrize("view", ["canvas", "timeline"])
def test_a_caption_stays_text_and_covers_nothing(qapp, run, tmp_path, view):
    path = tmp_path / "a.svg"
    render(run, path, view=view, slot=1200, caption=f"{AWKWARD} " * 4, size="12x8cm")
    assert f"Slot 1,200 {AWKWARD}" in words_of(path)
    assert not hidden_texts(path) and not collisions(path)
    assert ElementTree.parse(path).getroot().get("height") == "80mm"
    notes = render(run, path, view=view, caption="word " * 400, size="12x8cm")
    assert any("cut short" in note for note in notes) and not hidden_texts(path)


@pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs LaTeX and Poppler"
)
def test_latex_sets_a_caption_as_it_was_typed(qapp, run, tmp_path):
    render(marked(run, Bookmark(AWKWARD, 1200)), tmp_path / "a.tex", bookmarks=True)
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{tikz}\begin{document}\noindent\input{a-1}\end{document}"
    )
    command = ["pdflatex", "-interaction=batchmode", "-halt-on-error", "paper"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    page = subprocess.check_output(["pdftotext", tmp_path / "paper.pdf", "-"], text=True)
    assert "slot 1,200" in page and "<b>50%</b> &" in page and r"\input{y} #2" in page


def test_the_caption_flag_alone_takes_the_slots_sentence(qapp, run, tmp_path, capsys):
    slot = int(run.changes.slot[3])
    render(run, tmp_path / "a.svg", slot=slot, caption="")
    assert f"Slot {slot:,}: node" in words_of(tmp_path / "a.svg")
    assert main(["render", "one-way-link", "-o", str(tmp_path / "b.svg"), "--caption", "Hi"]) == 0
    assert main(["render", "tour-leaders", "--caption", "-o", str(tmp_path / "c.svg")]) == 0
    assert "give the caption's text" in capsys.readouterr().err
    assert words_of(tmp_path / "b.svg").endswith("Hi")


def test_the_dialog_offers_the_sentence_and_puts_the_slot_in_the_name(app, tmp_path):
    app.run()
    app.seek(9000)
    app.press("Ctrl+E")
    dialog = app.dialog(FigureDialog)
    assert dialog.caption.text() == app.window.timeline.sentence.text()
    app.choose(dialog.format, "svg")
    app.type(dialog.caption, "Look here", enter=False)
    app.click(dialog.ok)
    assert app.dialog(QFileDialog).selectedFiles()[0].endswith("mixed-powers-slot-9000.svg")
    app.give_file(tmp_path / "a.svg")
    assert words_of(tmp_path / "a.svg").endswith("Slot 9,000 Look here")


@pytest.mark.parametrize("fps", [40, 8, 25])
def test_a_gif_notes_the_rate_that_it_really_has(qapp, run, tmp_path, fps):
    notes = render(run, tmp_path / "a.gif", frames=2, fps=fps, caption="A and B")
    with Image.open(tmp_path / "a.gif") as gif:
        written = 1000 / gif.info["duration"]
        assert gif.size == (900, 600)
    assert [f"shows {written:.3g} frames" in note for note in notes] == [True] * (written != fps)
