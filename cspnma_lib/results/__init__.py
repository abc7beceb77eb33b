"""The objects that users hold: they put labels on what the packages above compute."""
