"""The panel of the canvas's layers."""

from __future__ import annotations

from functools import partial

from PySide6.QtWidgets import QCheckBox

from sinrviz.gui.dialogs.floor_plan import open_floor_plan
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.properties import having
from sinrviz.gui.kit.wording import read_power, tooltip, watts
from sinrviz.gui.model.display import LAYERS
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels.base import Panel
from sinrviz.validation import positive


class LayersPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.display_changed)
        self.workspace = workspace
        self.zone_power = widgets.Field(self._set_zone_power, "Such as 0.5 mW or -3 dBm")
        self.heat_senders = widgets.choice(
            {False: "the playhead's slot", True: "the selected nodes"}
        )
        self.heat_senders.activated.connect(lambda i: workspace.show(heat_of_selection=bool(i)))
        self.floor_plan = widgets.button(
            "Set up…", lambda: open_floor_plan(self, workspace), "Choose, scale or remove it"
        )
        details = {
            "floor-plan": ("picture", self.floor_plan),
            "zone": ("for a node of", self.zone_power),
            "heat": ("senders", self.heat_senders),
        }
        layout = widgets.column(self)
        self.boxes = {}
        for layer, (title, tip) in LAYERS.items():
            box = self.boxes[layer] = having(QCheckBox(title), toolTip=tooltip(tip))
            box.toggled.connect(partial(workspace.set_layer, layer))
            layout.addWidget(box)
            if layer in details:
                indented = widgets.row(*details[layer], None)
                indented.insertSpacing(0, 24)
                layout.addLayout(indented)
        hint = "The proximity region, one-way zone, dominators and trail follow the selection."
        layout.addWidget(widgets.Text(hint, "muted"))
        layout.addStretch()

    def refresh(self) -> None:
        display = self.workspace.display
        for layer, box in self.boxes.items():
            box.setChecked(layer in display.layers)
        self.zone_power.display(watts(display.zone_power))
        self.heat_senders.setCurrentIndex(int(display.heat_of_selection))

    def _set_zone_power(self, text: str) -> None:
        with self.workspace.complaining():
            self.workspace.show(zone_power=positive(read_power(text), "power"))
        self.refresh()
