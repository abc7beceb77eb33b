"""A grid to a table: its region, its headers and each column's role."""
