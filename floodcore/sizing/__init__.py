"""From storms to flood volumes. Volumes are in km³ throughout."""
