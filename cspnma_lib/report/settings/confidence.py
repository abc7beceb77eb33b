"""The keys for confidence in the evidence, and for absolute effects."""

from cspnma_lib.keys import Keys


class ConfidenceKeys(Keys):
    pass
