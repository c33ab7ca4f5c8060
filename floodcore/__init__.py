"""Flood control volumes for a tree of reservoirs, at the least loss of energy."""
