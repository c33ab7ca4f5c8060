"""Stage 4: from tables to series in m³/s on one time axis."""
