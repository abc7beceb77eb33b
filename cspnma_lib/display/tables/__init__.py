"""The tables of a report, as text ready to print."""
