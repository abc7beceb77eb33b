"""What the tests of the sample files share."""

import shlex

from support import ROOT

import cspnma_lib as csp

FILES = ROOT / "tests" / "reading" / "files"
_SWITCHES = ("--medians", "--hedges")


def keys_of(flags):
    """Command-line options as the arguments of `read`."""
    keys, words = {}, iter(shlex.split(flags))
    for option in words:
        name = option.removeprefix("--").replace("-", "_")
        if option in _SWITCHES:
            keys[name] = True
            continue
        left, _, right = (value := next(words)).partition("=")
        if name == "where":
            keys.setdefault("where", {}).setdefault(left, []).append(right)
        elif name in ("column", "rename"):
            keys.setdefault("columns" if name == "column" else "treatments", {})[left] = right
        else:
            keys[name] = value
    return keys


def effect(network, treatment="A", comparator="P"):
    """The common-effect estimate and its standard error."""
    rows = csp.fit(network, model="common").estimates().set_index(["comparator", "treatment"])
    sign = 1 if (comparator, treatment) in rows.index else -1
    row = rows.loc[(comparator, treatment)[::sign]]
    return sign * row["estimate"], row["se"]


def complaints(source, **keys):
    """The refusal, or else the warnings."""
    try:
        return "\n".join(csp.read(source, **keys).warnings)
    except csp.DataError as error:
        return str(error)
