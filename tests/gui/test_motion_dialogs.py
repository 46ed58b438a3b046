from pathlib import Path

from sinrviz import generate, random_waypoints
from sinrviz.gui.dialogs.generator import GeneratorDialog
from sinrviz.gui.dialogs.importing import ImportDialog

FIXTURES = Path(__file__).parents[1] / "files/fixtures"


def test_the_generator_asks_about_motion_only_once_it_is_on(app):
    app.press("Ctrl+G")
    dialog = app.dialog(GeneratorDialog)
    assert not any(field.isVisible() for field in (dialog.duration, *dialog.speed, dialog.step))
    app.choose(dialog.motion, True)
    app.type(dialog.speed[0], "9", enter=False)
    app.until(lambda: "from low to high" in dialog.message.text())
    app.type(dialog.speed[1], "12", enter=False)
    app.until(lambda: "900 changes" in dialog.message.text())
    app.click(dialog.ok)
    expected = random_waypoints(generate(degree=5), 30, speed=(9, 12))
    app.until(lambda: app.network == expected)


def test_an_import_offers_to_follow_movements(app):
    app.open(FIXTURES / "walk.ns_movements")
    dialog = app.dialog(ImportDialog)
    app.until(lambda: "“Slot length (s)”" in dialog.notes.toPlainText())
    app.type(dialog.controls["seconds_per_slot"], "0.01", enter=False)
    app.until(lambda: "give both" in dialog.message.text())
    assert dialog.controls["sampling_step"].isVisible()
    app.type(dialog.controls["sampling_step"], "2", enter=False)
    app.until(lambda: "2 changes" in dialog.message.text())
    app.click(dialog.ok)
    app.until(lambda: [change.slot for change in app.network.nodes[0].changes] == [200, 400])


def test_a_file_without_movements_has_no_such_rows(app):
    app.open(FIXTURES / "motes.csv")
    assert not app.dialog(ImportDialog).controls["sampling_step"].isVisible()
