"""How flood space is used: weekly volumes, release schedules and the rule without forecasts."""
