"""The keys that ask for further statistics."""

from cspnma_lib.keys import Keys


class ModifierKeys(Keys):
    pass
