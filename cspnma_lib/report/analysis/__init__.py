"""One analysis: what its settings make of its data."""
