"""The panel of checkboxes that choose what the canvas draws, such as links or a heat map."""

from __future__ import annotations

from functools import partial

from PySide6.QtWidgets import QCheckBox, QWidget

from sinrviz.gui.dialogs.floor_plan import open_floor_plan
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.properties import with_properties
from sinrviz.gui.kit.wording import read_power, tooltip, watts
from sinrviz.gui.model.display import LAYERS, why_not_drawn
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels.base import Panel
from sinrviz.validation import positive


class LayersPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.display_changed, workspace.network_changed)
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
        self.boxes, self._details = {}, {}
        for layer, (title, _) in LAYERS.items():
            box = self.boxes[layer] = QCheckBox(title)
            box.toggled.connect(partial(workspace.set_layer, layer))
            layout.addWidget(box)
            if layer in details:
                self._details[layer] = indented = QWidget()
                widgets.column(indented, widgets.row(*details[layer], None)).setContentsMargins(
                    24, 0, 0, 0
                )
                layout.addWidget(indented)
        self.why_not = widgets.Text(tone="muted")
        layout.addWidget(self.why_not)
        hint = "The proximity region, one-way zone, dominators and trail follow the selection."
        layout.addWidget(widgets.Text(hint, "muted"))
        layout.addStretch()

    def refresh(self) -> None:
        display, reasons = self.workspace.display, dict[str, list[str]]()
        for layer, box in self.boxes.items():
            (title, tip), why_not = LAYERS[layer], why_not_drawn(layer, self.workspace.network)
            box.setChecked(layer in display.layers)
            with_properties(
                box,
                enabled=not why_not,
                toolTip=tooltip(f"Not drawn: {why_not}" if why_not else tip),
            )
            if why_not:
                reasons.setdefault(why_not, []).append(title)
        self.why_not.say(
            "\n".join(
                f"{', '.join(titles)}: not drawn, as {why}." for why, titles in reasons.items()
            )
        )
        for layer, details in self._details.items():
            details.setVisible(layer in display.layers and self.boxes[layer].isEnabled())
        self.zone_power.display(watts(display.zone_power))
        self.heat_senders.setCurrentIndex(int(display.heat_of_selection))

    def _set_zone_power(self, text: str) -> None:
        with self.workspace.reporting_input_errors():
            self.workspace.show(zone_power=positive(read_power(text), "power"))
        self.refresh()
