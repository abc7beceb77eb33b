"""Odds ratios by the two methods that need no continuity correction."""

import numpy as np
import pandas as pd

from cspnma_lib.diagnostics.inference import interval
from cspnma_lib.errors import SettingsError
from cspnma_lib.model.counts import Trial, mantel_haenszel, penalised
from cspnma_lib.network.effects import has_zero_cell
from cspnma_lib.network.labels import natural_key
from cspnma_lib.network.measures import MEASURES
from cspnma_lib.network.network import Network, Study, connected_parts
from cspnma_lib.results.fitted import Fitted
from cspnma_lib.results.targets import reference_treatment

METHODS = {"mantel-haenszel": mantel_haenszel, "penalised": penalised}


def counted(network: Network) -> list[Study]:
    """The trials that give events and participants, with those that had no events, if they link to the network."""
    studies = (*network.studies, *network.uninformative)
    part = set(next(part for part in connected_parts(studies) if network.treatments[0] in part))
    return [s for s in studies if s.treatments[0] in part and s.arms and {"events", "n"} <= s.arms[0].keys()]


def zero_cells(network: Network) -> tuple[int, int]:
    """The trials in which an arm has no events or only events, and all that give counts."""
    trials = counted(network)
    return sum(has_zero_cell(trial.arms, "OR") for trial in trials), len(trials)


def check(network: Network) -> None:
    if network.measure != "OR":
        raise SettingsError(
            f"The methods for rare events give odds ratios, but the measure is the {MEASURES[network.measure].name}. "
            "Leave them out, or analyse events and participants with the measure OR."
        )
    if not any(study.arms for study in network.studies):
        raise SettingsError(
            "The methods for rare events need the events and participants of each arm, but the data hold "
            "ready-made effects. Give the counts, or leave these methods out."
        )


def rare_events(fitted: Fitted, reference: str | None) -> pd.DataFrame:
    check(fitted.network)
    base, studies = reference_treatment(fitted.network, reference), counted(fitted.network)
    labels = sorted({*fitted.network.treatments, *(t for study in studies for t in study.treatments)}, key=natural_key)
    number = {label: i for i, label in enumerate(labels)}
    trials = [
        Trial(tuple(number[t] for t in s.treatments), *np.array([(arm["events"], arm["n"]) for arm in s.arms], float).T)
        for s in studies
    ]
    others, tables = [label for label in labels if label != base], []
    for name, method in METHODS.items():
        estimate, variance = np.full((2, len(others)), np.nan)
        if solution := method(trials, len(labels)):
            estimate, variance = solution.contrast(number[base], np.array([number[t] for t in others]))
        lower, upper = interval(estimate, np.sqrt(variance), fitted.level)
        numbers = {"estimate": estimate, "se": np.sqrt(variance), "lower": lower, "upper": upper}
        tables.append(pd.DataFrame({"method": name, "comparator": base, "treatment": others} | numbers))
    return pd.concat(tables, ignore_index=True)
