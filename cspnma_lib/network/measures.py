"""The effect measures, and how each is named and shown."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Measure:
    name: str
    ratio: bool  # analysed as a logarithm, shown as a ratio


MEASURES = {
    "OR": Measure("odds ratio", ratio=True),
    "RR": Measure("risk ratio", ratio=True),
    "RD": Measure("risk difference", ratio=False),
    "IRR": Measure("incidence rate ratio", ratio=True),
    "MD": Measure("mean difference", ratio=False),
    "SMD": Measure("standardised mean difference", ratio=False),
    "HR": Measure("hazard ratio", ratio=True),
}
