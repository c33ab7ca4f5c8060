"""The river schematic in the app: a canvas to draw on, and a picture to look at."""

from floodcore.ui.canvas.components import river_canvas, river_picture

__all__ = ["river_canvas", "river_picture"]
