"""Stage 3: the tables in a grid, with their headers and notes."""
