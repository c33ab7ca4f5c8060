"""Floodcore's own files: the system, inflows and the saved study."""
