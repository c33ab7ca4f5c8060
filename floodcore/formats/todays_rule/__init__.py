"""The file of the rule in force."""

from floodcore.formats.todays_rule.rule_file import read_rule, rule_template

__all__ = ["read_rule", "rule_template"]
