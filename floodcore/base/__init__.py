"""What every part uses: arrays, messages, names, progress and units."""
