"""The actions that open and save files. They ask before discarding unsaved work."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from sinrviz.engine import Run, Settings
from sinrviz.errors import InputError
from sinrviz.files.bundled import load_sample
from sinrviz.files.importers import Imported, ImportOptions, import_bytes, import_file
from sinrviz.files.loading import Opened, load_network, run_in
from sinrviz.files.network_file import save_network
from sinrviz.gui.actions.registry import Action
from sinrviz.gui.background.jobs import Task
from sinrviz.gui.dialogs.base import choose_file, tell
from sinrviz.gui.dialogs.gallery import Gallery
from sinrviz.gui.dialogs.generator import GeneratorDialog
from sinrviz.gui.dialogs.import_walls import preview_walls
from sinrviz.gui.dialogs.importing import ImportDialog, Reader, attempt, with_labels
from sinrviz.gui.kit.wording import shortened
from sinrviz.gui.model.display import layers_for
from sinrviz.gui.model.document import recovery
from sinrviz.gui.model.document.document import file_digest
from sinrviz.gui.model.preferences import Preferences
from sinrviz.gui.model.workspace import Workspace
from sinrviz.network import DEFAULT_POWER, Network
from sinrviz.protocols import ALGORITHMS
from sinrviz.protocols.suggested import saved_settings

Then = Callable[[], object]


class Contents(NamedTuple):
    """A network with its file and settings: everything needed to open it for editing."""

    network: Network
    #: The file that Save writes to, and the digest of what that file is expected to hold.
    path: Path | None = None
    digest: str | None = None
    unsaved: bool = False
    #: None stands for the settings that the network was saved with.
    settings: Settings | None = None


class FileActions:
    def __init__(
        self,
        window: QWidget,
        workspace: Workspace,
        preferences: Preferences,
        autosave: recovery.Autosave,
    ) -> None:
        self.window, self.workspace, self.document = window, workspace, workspace.document
        self.preferences, self.autosave = preferences, autosave

    def actions(self) -> list[Action]:
        return [
            Action("new", "New", self.new, ("Ctrl+N",), "file-outline"),
            Action("open", "Open…", self.choose, ("Ctrl+O",), "folder-open-outline"),
            Action("samples", "Samples…", self.samples, ("Ctrl+Shift+O",), "view-grid-outline"),
            Action("generate", "Generate…", self.generate, ("Ctrl+G",), "dice-multiple-outline"),
            Action("save", "Save", self.save, ("Ctrl+S",), "content-save-outline"),
            Action("save-as", "Save as…", self.save_as, ("Ctrl+Shift+S",)),
            Action("quit", "Quit", self.window.close, ("Ctrl+Q",)),
        ]

    def after_save_prompt(self, then: Then, question_end: str = "") -> None:
        """Offer to save any unsaved changes, and then call `then` unless the user cancels.

        `question_end` is added to "Save the changes to …?". An example is " before closing".
        """
        if not self.document.unsaved:
            then()
            return
        answers: dict[str, Then | None] = {
            "Save": partial(self.save, then),
            "Discard": then,
            "Cancel": None,
        }
        title = shortened(self.document.title, 60)
        tell(self.window, "Unsaved changes", f"Save the changes to {title}{question_end}?", answers)

    def replace_document(
        self, new: Contents, then: Callable[[Contents], object] = lambda old: None
    ) -> None:
        """Replace the network being edited with `new`, first asking about unsaved work.

        All replacements go through this method. If the replacement happens, `then` is called with
        the old contents.
        """
        workspace, document = self.workspace, self.document

        def proceed() -> None:
            if (
                new.path
                and document.digest != digest_before
                and file_digest(new.path) == document.digest
            ):
                # Choosing Save has just overwritten the file that was read, so read it again.
                self.open_file(new.path)
                return
            old = Contents(
                document.committed,
                document.path,
                document.digest,
                document.unsaved,
                workspace.settings,
            )
            with workspace.reporting_input_errors():
                self._load(new)
                then(old)

        digest_before = document.digest
        self.after_save_prompt(proceed, " before another network takes its place")

    def _load(self, new: Contents) -> None:
        workspace, network, settings = self.workspace, new.network, Settings()
        workspace.say("")
        with workspace.reporting_input_errors():
            settings = new.settings or saved_settings(network, new.path)
        if settings.algorithm not in ALGORITHMS:
            # Live would run a protocol that is already loaded, and opening runs no code.
            workspace.set_live(False)
        tool = "slot" if network.chosen_slot else "select" if network.n else "add"
        weakest = float(network.power.min()) if network.n else DEFAULT_POWER
        layers = layers_for(network, workspace.display.layers)
        _ = network.in_range
        workspace.runs.forget()
        workspace.show(layers=layers, tool=tool, zone_power=weakest / 4)
        self.document.load(network, new.path, new.digest, new.unsaved)
        workspace.configure(settings)
        workspace.mark_settings_saved()

    def adopt(self, opened: Opened, digest: str | None = None, previewed: bool = False) -> None:
        """Start editing the network in `opened`, a file or sample that has just been loaded.

        `digest` is the file's hash, for noticing later changes on disk. The user is told what the
        import skipped or assumed, unless `previewed` says that a preview has already shown this.
        """

        def announce(old: Contents) -> None:
            if opened.run:
                self.workspace.present(opened.run)
            if opened.path:
                self.preferences.remember_file(opened.path)
            if opened.imported and opened.imported.notes and not previewed:
                self.workspace.say(" ".join(opened.imported.notes))

        new = Contents(opened.network)
        # Only our own network files are saved back to where they came from.
        if opened.path and opened.imported and opened.imported.format == "sinrviz":
            new = Contents(opened.network, opened.path, digest or file_digest(opened.path))
        self.replace_document(new, announce)

    def new(self) -> None:
        self.replace_document(Contents(Network()))

    def samples(self) -> None:
        Gallery(self.window, self.workspace.theme, self.open_sample).open()

    def open_sample(self, name: str) -> None:
        self.replace_document(Contents(load_sample(name)))

    def generate(self) -> None:
        GeneratorDialog(
            self.window, self.workspace, lambda made: self.replace_document(Contents(made))
        ).open()

    def choose(self) -> None:
        kinds = [("Any network or run", ""), ("Networks", ".json"), ("Runs", ".sinrun")]
        choose_file(self.window, "Open", kinds, self.open_file)

    def open_file(self, path: Path) -> None:
        """Read a file in the background and open it. If that fails, the open network stays."""
        read, digest = partial(import_file, path), None

        def work(task: Task) -> Run | Imported | InputError:
            nonlocal digest
            task.stage = f"Opening {path.name}"
            if run := run_in(path):
                _ = run.network.in_range
                return run
            digest = file_digest(path)
            return attempt(read, ImportOptions())

        def adopt(imported: Imported) -> None:
            opened = Opened(imported.network, path, imported=imported)
            self.adopt(opened, digest, previewed=imported.format != "sinrviz")

        def on_read(found: Run | Imported | InputError) -> None:
            if isinstance(found, Run):
                self.adopt(Opened(found.network, path, run=found))
            else:
                add_walls = partial(preview_walls, self.window, self.workspace, path)
                self._handle_import(path.name, read, found, adopt, add_walls)

        self.workspace.file_job.start(work, on_read)

    def import_text(self, text: str, then: Callable[[Imported], object]) -> None:
        read = partial(import_bytes, text.encode(errors="replace"), "pasted text")
        self.workspace.file_job.start(
            lambda task: attempt(read, ImportOptions()),
            lambda found: self._handle_import("pasted text", read, found, then),
        )

    def _handle_import(
        self,
        name: str,
        read: Reader,
        found: Imported | InputError,
        then: Callable[[Imported], object],
        add_walls: Then | None = None,
    ) -> None:
        def preview() -> None:
            theme = self.workspace.theme
            ImportDialog(self.window, theme, name, read, found, then, add_walls=add_walls).open()

        if isinstance(found, Imported) and found.format == "sinrviz":
            then(found)
        elif isinstance(found, Imported) or hasattr(found, "columns"):
            preview()
        else:
            answers = {"OK": None, "Import options…": preview}
            box = tell(self.window, "Cannot open it", with_labels(str(found)), answers)
            box.setIcon(box.Icon.Warning)

    def save(self, then: Then = lambda: None) -> None:
        if self.document.path:
            self._save_to(then, self.document.path)
        else:
            self.save_as(then)

    def save_as(self, then: Then = lambda: None) -> None:
        kinds = [("sinrviz network", ".json")]
        choose_file(self.window, "Save", kinds, partial(self._save_to, then), self.document.stem)

    def _save_to(self, then: Then, path: Path) -> None:
        if not self.document.is_changed_on_disk(path):
            self._write(then, path)
            return
        text = (
            f"Another window or program has changed {shortened(path.name, 60)} since you opened "
            "or saved it. Overwriting it would lose those changes."
        )
        answers = {
            "Save as…": partial(self.save_as, then),
            "Overwrite": partial(self._write, then, path),
        }
        tell(self.window, "The file has changed", text, answers)

    def _write(self, then: Then, path: Path) -> None:
        try:
            save_network(self.workspace.network_to_save(path), path)
        except InputError as error:
            tell(
                self.window, "Not saved", f"{error}\n\nYour work is still here. Save it elsewhere."
            )
            return
        self.document.saved_to(path)
        self.preferences.remember_file(path)
        self.workspace.say(f"Saved {path}")
        then()

    def offer_recovery(self) -> None:
        """Offer to recover the newest autosave that a crash left behind.

        If the user discards that autosave, the next newest is offered.
        """
        orphans = recovery.orphans()
        if not orphans:
            return
        path = orphans[0]
        title, origin, digest = recovery.origin_of(path)

        def recover() -> None:
            with self.workspace.reporting_input_errors():
                found = Contents(load_network(path), origin, digest, unsaved=True)
                self.replace_document(found, lambda old: self.autosave.adopt(path))

        def discard() -> None:
            recovery.discard(path)
            if len(orphans) > 1:
                self.offer_recovery()

        when = time.strftime("%d %B at %H:%M", time.localtime(path.stat().st_mtime))
        text = f"sinrviz ended on {when} with unsaved work on {shortened(title, 60)}. Recover it?"
        tell(self.window, "Recover", text, {"Recover": recover, "Discard": discard, "Later": None})
