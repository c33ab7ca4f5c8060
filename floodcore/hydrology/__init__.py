"""From a record of inflows to the storms that a design must hold."""
