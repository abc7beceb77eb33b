"""`read` and `check`: a dataset's name, a path or a data frame, through the reader."""
