"""From executed notebooks to one document."""
