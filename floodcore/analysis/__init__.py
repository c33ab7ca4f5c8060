"""From a study to its results: the one path that the app, the command line and Python share."""
