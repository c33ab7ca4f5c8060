"""Finding the table in a planner's file.

containers (bytes → grids of text) → tables (header and body) → columns, clock and flows (what
each column holds, and its values) → joining (all series on one time axis).
"""
