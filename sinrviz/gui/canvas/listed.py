"""The lists of canvas layers drawn under and over the links, in drawing order.

A layer is a function that yields shapes. Listing it here adds it to the canvas, the legend and
every exported figure.
"""

from sinrviz.gui.canvas.links import arrows_of, link_highlights_of
from sinrviz.gui.canvas.measuring_lines import measuring_lines_of
from sinrviz.gui.canvas.nodes import frames_of
from sinrviz.gui.canvas.regions import regions_of
from sinrviz.gui.canvas.traffic import traffic_of
from sinrviz.gui.canvas.trails import trails_of
from sinrviz.gui.canvas.value_links import value_links_of
from sinrviz.gui.canvas.walls import walls_of

UNDER_LINKS = (regions_of, walls_of, link_highlights_of, measuring_lines_of)
OVER_LINKS = (arrows_of, value_links_of, trails_of, traffic_of, frames_of)
