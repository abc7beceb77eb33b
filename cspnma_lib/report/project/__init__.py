"""What the commands do with a project or a single data file."""
