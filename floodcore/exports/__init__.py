"""What the planner takes away: the report, the workbook and CSV files."""
