"""From an analysis to a finished report: execution, composition, rendering and publication."""
