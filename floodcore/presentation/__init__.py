"""Results as sentences and tables in the planner's units, for the app and the exports alike."""
