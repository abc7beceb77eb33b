"""The keys of the displays that journals expect."""

from cspnma_lib.keys import Keys


class DisplayKeys(Keys):
    pass
