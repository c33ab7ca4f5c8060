"""How flood space is used: the operator's rule, its simulator and search, and weekly volumes."""
