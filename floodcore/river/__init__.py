"""Reservoirs and their tree, what their space costs, and the drawing of them."""
