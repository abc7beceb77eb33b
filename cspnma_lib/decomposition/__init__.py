"""Direct and indirect evidence, paths and study shares."""
