"""What the columns that a reading does not use, and its own headers, say against it."""
