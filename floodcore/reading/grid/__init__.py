"""Stage 2: a grid of text cells, and the numbers and dates in them."""
