"""What notebooks hand to the composition step, besides Markdown."""

from cspnma_lib.display.drawing import showing

CHART_TYPE = showing.CHART_TYPE
