"""Sections on the studies: what they are, whether they are alike, and what each found."""

from collections import Counter
from itertools import combinations

from cspnma_lib.display.markdown import heading
from cspnma_lib.display.tables import included
from cspnma_lib.display.tables.pairwise import pairwise
from cspnma_lib.display.tables.studies import characteristics
from cspnma_lib.display.wording import studies_count
from cspnma_lib.model.tau2 import ESTIMATORS
from cspnma_lib.network.labels import natural_key
from cspnma_lib.prose import count, listing
from cspnma_lib.report.analysis.analysis import Analysis, plan_of, settings_of
from cspnma_lib.report.analysis.displays import pooled_pairs, review_order, review_reference
from cspnma_lib.report.analysis.plan import Plan
from cspnma_lib.report.sections.blocks import Numbered, Section, numbered, paragraph
from cspnma_lib.results.order import pairs_in_order
from cspnma_lib.results.roster import Roster, roster
from cspnma_lib.results.targets import Comparison

_LONGEST_LIST = 200  # characters


def plans_of(analysis: Analysis) -> dict[str, Plan]:
    """Each outcome of a review by name, or the one that an analysis has."""
    return {name: plan_of(one) for name, one in (analysis.outcomes or {"": analysis}).items()}


def roster_of(analysis: Analysis) -> Roster:
    return roster({name: plan.fit.network for name, plan in plans_of(analysis).items()})


def _pairs(analysis: Analysis) -> list[Comparison]:
    """Each pair once, in the displays' order. It runs as a target, against the reference, or as in the files."""
    plans = plans_of(analysis)
    treatments, reference = review_order(plans, settings_of(analysis).order), review_reference(plans)
    by_name = combinations(sorted(treatments, key=natural_key), 2)
    pairs = [Comparison(a, b) if b == reference else Comparison(b, a) for a, b in by_name]
    if not analysis.outcomes and settings_of(analysis).targets != "all":
        targets = {frozenset(target): target for target in analysis.targets}
        pairs = [targets.get(frozenset(pair), pair) for pair in pairs]
    return pairs_in_order(pairs, treatments, reference)


def _coverage(found: Roster) -> str:
    counts = Counter(outcome for study in found.studies for outcome in study.outcomes)
    complete = sum(len(study.outcomes) == len(found.outcomes) for study in found.studies)
    text = f"The analyses draw on {studies_count(len(found.studies))}, matched across outcomes by name"
    if complete == len(found.studies):
        return f"{text}. Every study is analysed for every outcome. "
    fewest, most = min(counts.values()), max(counts.values())
    each = listing(f"{counts[outcome]:,} for {outcome}" for outcome in found.outcomes)
    if len(each) > _LONGEST_LIST:
        each = f"{f'from {fewest:,} to ' * (fewest < most)}{most:,} for each outcome"
    return (
        f"{text}: {each}. Of these, {f'{complete:,}' if complete else 'none'} {'are' if complete > 1 else 'is'} "
        "analysed for every outcome. A study can report an outcome and still be missing from its analysis; "
        "the notes on each outcome’s data say why. "
    )


def included_studies(analysis: Analysis) -> Section:
    """The characteristics and risk of bias of each study, and in a review the outcomes that it gives."""
    found = roster_of(analysis)
    described, biased = numbered("included", *included.included(found)), bool(found.risk_of_bias or found.domains)
    rated = numbered("bias" if biased else "indirectness", *included.bias(found))
    if not (described.parts or rated.parts):
        return Section()
    text: list[str | Numbered] = [_coverage(found)] if len(found.outcomes) > 1 else []
    text += ["The studies are described in ", described, ". "] * bool(described.parts)
    text += ["Their ratings, as the data give them, are in ", rated, ". "] * bool(rated.parts)
    text += ["The data give no rating of the risk of bias."] * (not biased)
    return Section(heading("The studies", "included"), paragraph(*text), described, rated)


def transitivity(analysis: Analysis) -> Section:
    """Study characteristics by comparison. For a review, over the studies of all its outcomes."""
    title, pairs = heading("Transitivity", "transitivity"), _pairs(analysis)
    parts, skipped = characteristics(roster_of(analysis), pairs)
    why = (
        "Indirect evidence is valid only if the studies of different comparisons are alike in whatever modifies "
        "the treatment effect. No statistical test can establish this. "
    )
    if len(pairs) == 1:
        why = "With two treatments there is no indirect evidence, so transitivity need not be assumed. "
    note = (
        f" Columns with too many different entries to tabulate were left out: {listing(skipped, 8)}." if skipped else ""
    )
    if not parts:
        return Section(title, why + "The data hold no study characteristics that could be tabulated." + note)
    table = numbered("characteristics", *parts)
    whose = (
        "The characteristics of the studies of all outcomes" if analysis.outcomes else "The studies’ characteristics"
    )
    return Section(title, paragraph(why, whose, " are set out by comparison in ", table, ".", note), table)


def pairwise_methods(analysis: Analysis) -> list[str]:
    """Sentences for the methods; none if there is nothing to pool, or no more than the network pools."""
    plan = plan_of(analysis)
    pooled, method = pooled_pairs(plan), plan.fit.tau2_method
    if len(pooled) == 1 or pooled.studies.max() == 1:
        return []
    model = "under the common-effect model"
    if method:
        estimator = "restricted maximum likelihood" if method == "reml" else "the DerSimonian–Laird method"
        tau2 = "the τ² that was given" if method == "given" else f"a τ² of its own, estimated by {estimator}"
        model = f"under random effects with {tau2}"
    return [
        f"Each comparison with two studies or more was also pooled on its own, by inverse variance, {model}.",
        "The I² of a pairwise meta-analysis comes from its own Cochran’s Q.",
    ]


def studies(analysis: Analysis) -> Section:
    """Each study's results, and the pairwise meta-analyses that pool them."""
    plan, all_studies = plan_of(analysis), analysis.network.studies
    pooled = pooled_pairs(plan)
    table, several = numbered("studies", pairwise(plan.fit, pooled, _pairs(analysis))), int((pooled.studies > 1).sum())
    text = f" gives the results of each study, under the {count(len(pooled), 'comparison')} made head to head."
    if several:
        which = "Each comparison with two studies or more" if several < len(pooled) else "Each comparison"
        text += f" {which} is pooled on its own, from those studies alone."
    else:
        text += " No comparison has two studies to pool."
    if plan.fit.tau2_method in ESTIMATORS and several and len(pooled) > 1:
        text += " Each has its own τ², so its result can differ from the direct part of the network estimate."
    if any(len(study.treatments) > 2 for study in all_studies):
        text += " A study with more than two arms appears under each of its comparisons."
    if any("events" in arm for study in all_studies for arm in study.arms):
        text += " Counts are shown before any correction for zero cells."
    return Section(
        heading("Pairwise meta-analyses" if several else "Results of the studies", "studies"),
        paragraph(table, text),
        table,
    )
