"""Finding the table in a planner's file.

containers (bytes → grids of text) → tables (header and body) → blocks (clock, columns, sites and
flows of one table) → axis (one time axis for all) → joining (one column for each series).
"""
