"""The figures. Each is an Altair chart, with its alternative text in `description` and its caption in
`usermeta["caption"]`."""

from cspnma_lib.display.figures.bands import mosaic, ratings
from cspnma_lib.display.figures.estimates import estimates
from cspnma_lib.display.figures.forest import forest
from cspnma_lib.display.figures.funnel import funnel
from cspnma_lib.display.figures.influence import influence
from cspnma_lib.display.figures.matrices import direct_weights, disagreement
from cspnma_lib.display.figures.network import network
from cspnma_lib.display.figures.paths import paths
from cspnma_lib.display.figures.ranking import ranking
from cspnma_lib.display.figures.sensitivity import sensitivity
from cspnma_lib.display.figures.shares import shares
from cspnma_lib.display.figures.tension import tension
from cspnma_lib.display.figures.weights import weights

__all__ = [
    "direct_weights",
    "disagreement",
    "estimates",
    "forest",
    "funnel",
    "influence",
    "mosaic",
    "network",
    "paths",
    "ranking",
    "ratings",
    "sensitivity",
    "shares",
    "tension",
    "weights",
]
