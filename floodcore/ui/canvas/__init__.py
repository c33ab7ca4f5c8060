"""Our own components: a canvas to draw the river on, its picture, and a grid to type in."""

from floodcore.ui.canvas.components import cell_grid, river_canvas, river_picture

__all__ = ["cell_grid", "river_canvas", "river_picture"]
