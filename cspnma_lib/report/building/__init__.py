"""The steps of one report, in order."""
