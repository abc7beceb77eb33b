"""How study characteristics and slopes are put in words, for figures and sentences alike."""

import math

import pandas as pd

from cspnma_lib.display.numbers import DASH, missing, number
from cspnma_lib.display.wording import capitalised
from cspnma_lib.network.network import Network
from cspnma_lib.results.characteristics import Characteristic, characteristic
from cspnma_lib.results.covariates import Design


def mean_text(column: Characteristic, value: float) -> str:
    """To about a tenth of the SD between studies, and with no comma, since it may be a year."""
    if missing(value):
        return DASH
    if not column.numeric:
        return f"{number(100 * value, 0)}%"
    return number(value, max(0, math.ceil(-math.log10(column.sd / 3)))).replace(",", "")


def setting(design: Design) -> str:
    """Where the covariate stands for the adjusted estimates, as in "year 2003.4"."""
    column = design.column
    if column.numeric:
        decimals = max(0, 1 - math.floor(math.log10(column.sd)))
        return f"{column.label} " + f"{round(design.at, decimals):z.12g}".replace("-", "−")
    levels = list(column.levels)
    if design.at in (0, 1):
        return f"{column.label} “{levels[int(design.at)]}”"
    return f"a mix of {column.label} that is {mean_text(column, design.at)} “{levels[1]}”"


def per_unit(column: Characteristic) -> str:
    if column.numeric:
        return f"for each unit of {column.label}"
    first, second = column.levels
    return f"from {column.label} “{first}” to “{second}”"


def slope_text(slope: float, lower: float, upper: float, words: str = "") -> str:
    """On the analysis scale, to two digits of the interval's half width."""
    decimals = max(0, 1 - math.floor(math.log10((upper - lower) / 2)))
    return f"{number(slope, decimals)} ({words}{number(lower, decimals)} to {number(upper, decimals)})"


def worth_showing(network: Network, balance: pd.DataFrame) -> list[tuple[Characteristic, str, pd.DataFrame]]:
    """Each characteristic or level with its rows, but not what is constant, a name, or the mirror of another level."""
    found = []
    for name, table in balance.groupby("characteristic", sort=False):
        column = characteristic(network, name)
        levels = [""] if column.numeric else list(column.levels)
        if table.difference.notna().any() and not 2 < len(levels) > column.known.sum() / 2 + 1:
            found += [(column, level, table[table.level == level]) for level in levels[len(levels) == 2 :]]
    return found


def level_name(column: Characteristic, level: str) -> str:
    return capitalised(column.label) + f": {level}" * bool(level)
