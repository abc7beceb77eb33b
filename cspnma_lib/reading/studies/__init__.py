"""A table's rows to checked studies."""
