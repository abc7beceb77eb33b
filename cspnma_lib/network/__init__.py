"""Studies, measures and labels. Nothing here reads a file."""
