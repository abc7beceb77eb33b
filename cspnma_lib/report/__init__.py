"""Analysis files, and the execution, composition and rendering of reports."""
