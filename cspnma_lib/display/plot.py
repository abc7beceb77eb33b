"""The figures. Each is an Altair chart, with its alternative text in `description` and its caption in
`usermeta["caption"]`."""

from cspnma_lib.display.figures.balance import balance
from cspnma_lib.display.figures.bands import mosaic, ratings
from cspnma_lib.display.figures.estimates import estimates
from cspnma_lib.display.figures.forest import forest
from cspnma_lib.display.figures.funnel import funnel
from cspnma_lib.display.figures.groups import rare_events, subgroups
from cspnma_lib.display.figures.influence import influence
from cspnma_lib.display.figures.matrices import direct_weights, disagreement
from cspnma_lib.display.figures.network import network
from cspnma_lib.display.figures.outcomes import outcome_forests, outcome_grid
from cspnma_lib.display.figures.paths import paths
from cspnma_lib.display.figures.ranking import ranking, rankogram
from cspnma_lib.display.figures.regression import adjusted, bubbles
from cspnma_lib.display.figures.selection import flow_diagram
from cspnma_lib.display.figures.sensitivity import sensitivity
from cspnma_lib.display.figures.shares import shares
from cspnma_lib.display.figures.tension import tension
from cspnma_lib.display.figures.trade_off import trade_off
from cspnma_lib.display.figures.weights import weights

__all__ = [
    "adjusted",
    "balance",
    "bubbles",
    "direct_weights",
    "disagreement",
    "estimates",
    "flow_diagram",
    "forest",
    "funnel",
    "influence",
    "mosaic",
    "network",
    "outcome_forests",
    "outcome_grid",
    "paths",
    "ranking",
    "rankogram",
    "rare_events",
    "ratings",
    "sensitivity",
    "shares",
    "subgroups",
    "tension",
    "trade_off",
    "weights",
]
