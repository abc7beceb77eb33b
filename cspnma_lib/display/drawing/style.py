"""The page, the type and the colours that all figures share."""

WIDTH = 640
HEIGHT = 820
MARGIN = 4

FONT = "Liberation Sans, Arial, Helvetica, sans-serif"
NORMAL = 11
SMALL = 10

INK = "#111"
MUTED = "#555"
RULE = "#999"
FAINT = "#ddd"
SHADE = "#eee"
WHITE = "#fff"

# Okabe and Ito's palette. Blue is dark and orange light, so the pair survives greyscale.
DIRECT = "#0072b2"
INDIRECT = "#e69f00"
ALERT = "#d55e00"
SERIES = (DIRECT, INDIRECT, "#009e73", "#cc79a7", "#56b4e9", ALERT, "#333")

# A colour and a shape for each kind of evidence: no figure relies on colour alone.
EVIDENCE = {"direct": (DIRECT, "square"), "indirect": (INDIRECT, "circle"), "network": (INK, "diamond")}


def _channels(colour: str) -> list[int]:
    digits = colour[1:] if len(colour) == 7 else "".join(2 * digit for digit in colour[1:])
    return list(bytes.fromhex(digits))


def mix(colour: str, other: str, part: float) -> str:
    """`colour`, moved `part` of the way to `other`."""
    pairs = zip(_channels(colour), _channels(other), strict=True)
    return "#" + bytes(round(a + (b - a) * round(part, 3)) for a, b in pairs).hex()
