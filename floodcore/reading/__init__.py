"""From any table of dated flows to series, in four stages: bytes → grid → table → series.

`inflows` runs them. A stage may use the one before it, and `bytes` makes the grids.
"""
