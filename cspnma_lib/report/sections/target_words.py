"""Sentences on one target comparison, which its brief and its full chapter share."""

from cspnma_lib.display.numbers import Scale, missing, p_phrase, percent
from cspnma_lib.display.wording import (
    absent,
    model_name,
    shows_prediction,
    side,
    studies_count,
    study_name,
    tau2_value,
    where,
)
from cspnma_lib.errors import choice
from cspnma_lib.prose import count, listing
from cspnma_lib.report.sections.shared import (
    ALPHA,
    clear_heterogeneity,
    heterogeneity_caution,
)
from cspnma_lib.results.fit import Decomposition, Fit
from cspnma_lib.results.fit import fit as fit_model
from cspnma_lib.results.one_trial import one_trial
from cspnma_lib.results.targets import Comparison

_LARGEST = 3


def mixed(parts: Decomposition) -> bool:
    row = parts.summary()
    return bool(row.direct_weight and row.indirect_weight)


def single(parts: Decomposition) -> bool:
    """Whether one study, or one chain of studies, is all the evidence. The summary then says all there is to say."""
    return len(parts.components()) == 1


def estimate(parts: Decomposition, better: str | None) -> str:
    if better is not None:
        choice("better", better, ("lower", "higher"))
    scale, row = Scale.of(parts.fit), parts.summary()
    conclusion = float(side(row.lower, row.upper))
    text = (
        f"The {scale.name} of {parts.treatment} vs {parts.comparator} is "
        f"{scale.stated(row.estimate, row.lower, row.upper)} in the {model_name(parts.fit.model)} model. "
        f"The interval {where(conclusion, scale)}"
    )
    if not conclusion:
        text += f", so at the {100 * (1 - scale.level):g}% level there is no evidence of a difference."
    elif better:
        favoured = parts.treatment if (conclusion < 0) == (better == "lower") else parts.comparator
        text += f", which favours {favoured}."
    else:
        text += "."
    if shows_prediction(parts.fit):
        limits = scale.limits(row.prediction_lower, row.prediction_upper)
        text += f" The {scale.coverage} prediction interval is {limits}."
    return text


def weights(parts: Decomposition) -> str:
    """The split into direct and indirect weight, as a sentence without its full stop."""
    row, found = parts.summary(), parts.components()
    kinds, studies = found.kind, listing(map(study_name, found.studies[0]))
    if len(found) == 1 and row.direct_weight:
        return f"All of the evidence is direct and comes from {studies}, without which there is no estimate"
    if len(found) == 1:
        return f"All of the evidence is indirect: one path, {' → '.join(found.route[0])}, through {studies}"
    direct, paths = studies_count((kinds == "direct").sum()), count((kinds == "indirect").sum(), "path")
    if any(kinds == "remainder"):
        return (
            f"The direct weight, from {direct}, is {percent(row.direct_weight)}. The indirect weight, from {paths} "
            f"and a remainder, is {percent(row.indirect_weight)}"
        )
    if not row.direct_weight:
        return f"There is {absent('direct', parts.fit)}: all of the weight is indirect, through {paths}"
    if not row.indirect_weight:
        return f"All of the weight is direct evidence, from {direct}"
    return (
        f"Direct evidence from {direct} carries {percent(row.direct_weight)} of the weight, and indirect "
        f"evidence through {paths} carries {percent(row.indirect_weight)}"
    )


def shared_trial(parts: Decomposition) -> str:
    """A warning where the indirect evidence cannot check the direct, because it comes from the same trial."""
    study = one_trial(parts.fit, [Comparison(parts.treatment, parts.comparator)])[0]
    if study is None:
        return ""
    return (
        f"Both parts rest on the same trial, {study_name(study)}: every indirect path passes through another of its "
        "arms, so the indirect evidence is no independent check on the direct."
    )


def _test(parts: Decomposition, judge: Fit) -> str:
    """The p-values of direct against indirect evidence, and what they mean."""
    row = judge.estimates([(parts.treatment, parts.comparator)]).iloc[0]
    values = p_phrase(row.difference_p)
    if row.difference_p >= ALPHA:
        return f"no evidence that direct and indirect evidence disagree ({values})"
    values += f"; {p_phrase(row.difference_p_holm)} after Holm’s adjustment"
    doubt = ", but not once the number of tests is allowed for" * bool(row.difference_p_holm >= ALPHA)
    return f"evidence that direct and indirect evidence disagree{doubt} ({values})"


def verdict(parts: Decomposition) -> str:
    """Whether the two kinds of evidence agree. Empty where there is not one of each."""
    row = parts.summary()
    if shared := shared_trial(parts):
        if not row.difference_p < ALPHA:
            return shared
        return f"{shared} The two still differ ({p_phrase(row.difference_p)}): other trials disagree with this one."
    if missing(row.difference_p):
        return ""
    text = f"There is {_test(parts, parts.fit)}."
    if row.difference_p < ALPHA:
        text += heterogeneity_caution(parts.fit)
        if clear_heterogeneity(parts.fit):
            random = fit_model(parts.fit.network, "random", level=parts.fit.level)
            text += f" Under random effects ({tau2_value(random)}, by REML) there is {_test(parts, random)}."
    return text


def largest(parts: Decomposition) -> str:
    table = parts.studies()
    used = table[table.variance_share > 0]
    if len(used) == 1:
        return f"The estimate rests on one study, {used.study.iloc[0]}."
    top = used.loc[used.variance_share.round(12).nlargest(_LARGEST).index]
    named = listing(f"{study_name(row.study)} ({percent(row.variance_share)})" for row in top.itertuples())
    if len(top) == len(used):
        return f"By variance share, the estimate rests on {named}."
    # Shares differ from the forest plot's weights, since a study may also lie on indirect paths.
    scope = ", directly or through paths" * mixed(parts)
    drawn = f"The estimate draws on {studies_count(len(used))}{scope}"
    return f"{drawn}; the largest variance shares are those of {named}."
