"""What a column's header says that it holds."""

import re
from functools import lru_cache
from typing import NamedTuple

from cspnma_lib.reading.files.cells import narrow, text


class Slot(NamedTuple):
    role: str
    arm: int = 0  # 1, 2, … where a row holds several arms

    def __str__(self) -> str:
        return f"{self.role}{self.arm or ''}"


_MEASURES = {
    "OR": "or oddsratio",
    "RR": "rr riskratio relativerisk",
    "HR": "hr hazardratio",
    "IRR": "irr rateratio",
    "MD": "md meandifference",
    "SMD": "smd standardisedmeandifference standardizedmeandifference stdmeandifference hedgesg hedgessg cohensd",
    "RD": "rd riskdifference",
}
# Headers that name their measure, and whether they say that it is a logarithm.
MEASURE_HEADERS = {
    prefix + word: (measure, bool(prefix))
    for measure, words in _MEASURES.items()
    for word in words.split()
    for prefix in (("", "log", "ln") if measure in ("OR", "RR", "HR", "IRR") else ("",))
}
_LOWER = "lower lowerci cilower lowerlimit lowercl lci lcl ll cilb cilow conflow lower95 lower95ci 95cilower"
_UPPER = "upper upperci ciupper upperlimit uppercl uci ucl ul ciub cihigh confhigh upper95 upper95ci 95ciupper"
_BASELINE_VARIANCE = " ".join(
    spelling
    for variance in ("v", "var", "variance")
    for arm in ("baseline", "baselinearm", "base", "ref", "refarm", "reference", "referencearm", "controlarm", "arm1")
    for spelling in (variance + arm, f"{variance}of{arm}", arm + variance)
)

# For each role, synonyms in falling rank. A column of a lower rank is used only where no higher one exists.
_SYNONYMS = {
    "study": (
        "study studlab studyname studylabel studyc trial trialname",
        "studyid trialid studyn studyno studynumber authoryear",
        "author authors firstauthor name",
        "id uniqueid",
    ),
    "treatment": (
        "treatment treat trt t tx trtc trtn treatmentname intervention",
        "drug therapy regimen treatmentarm treatmentgroup treatmentid treatmentcode",
        "arm group",
    ),
    "comparator": ("comparator comparison control",),
    "events": (
        "events event r xi nevents nevent numevents noevents noofevents numberofevents eventcount eventsn",
        "responders responder responses deaths cases successes remitters dropouts",
    ),
    "n": (
        "n ni total ntotal totaln samplesize size participants patients subjects nparticipants npatients "
        "randomised randomized nrandomised nrandomized norandomised norandomized numberrandomised "
        "numberrandomized numberofparticipants numberofpatients noofparticipants noofpatients",
    ),
    "mean": ("mean mi y average meanchange",),
    "sd": ("sd sdi stddev stdev standarddeviation",),
    "se": (
        "se sete sei sem stderr stderror standarderror seeffect sediff sediffs "
        + " ".join(f"se{word}" for word in MEASURE_HEADERS),
    ),
    "time": (
        "exposure persontime personyears patientyears personmonths persondays pyears pyrs py timeatrisk ti",
        "time",
    ),
    "diff": ("diff difference", "diffs differences"),
    "effect": ("te", "effect effectsize es estimate yi " + " ".join(MEASURE_HEADERS)),
    "lower": (_LOWER,),
    "upper": (_UPPER,),
    "variance": ("variance var vi varte",),
    "baseline_variance": (f"v {_BASELINE_VARIANCE}",),
    "arms": ("arms na narms",),
    "rob": ("rob riskofbias overallrob roboverall overallriskofbias rob2", "bias"),
    "indirectness": ("indirectness",),
}
# These are never taken from a header alone: --column names them, or they stand in for a missing value.
_OTHER_ROLES = ("median", "q1", "q3", "iqr", "min", "max", "percent", "non_events", "spread", "reversed")
CLUSTER_ROLES = ("icc", "clusters", "cluster_size")
ROLES = (*_SYNONYMS, *_OTHER_ROLES, *CLUSTER_ROLES)
ARM_ROLES = ("treatment", "events", "n", "mean", "sd", "se", "time", "diff")
LABEL_ROLES = ("study", "id", "treatment", "comparator", "rob", "indirectness", "spread", "reversed")
BY_KEY = {
    word: (role, rank)
    for role, ranks in _SYNONYMS.items()
    for rank, words in enumerate(ranks)
    for word in words.split()
}
_NUMBERED = re.compile(r"(?P<stem>[a-z]+?)(?:arm)?(?P<arm>[1-9][0-9]{0,2})")
_ARM_FIRST = re.compile(r"(?:arm|group)(?P<arm>[1-9][0-9]{0,2})(?P<stem>[a-z]+)")
_UNIT = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]")


@lru_cache(maxsize=4096)
def key(header: str) -> str:
    """A header without its case, spacing and punctuation. A percentage stays apart from a count."""
    folded = narrow(text(header)).casefold().replace("95%", "95").replace("95 %", "95").replace("%", "percent")
    return "".join(filter(str.isalnum, folded))


@lru_cache(maxsize=4096)
def recognise(header: str) -> tuple[Slot, int] | None:
    """The slot that a header names, with its rank."""
    if len(header) > 80:
        return None
    if found := _lookup(key(header)):
        return found
    match = _UNIT.fullmatch(text(header))
    if match and (found := _lookup(key(match[1]))):
        # "Mean (kg)" is a mean, but "Events (%)" is no count and "SD (SE)" could be either.
        unit = key(match[2])
        percentage = "percent" in unit and found[0].role not in ("mean", "sd", "se")
        other = unit in BY_KEY and BY_KEY[unit][0] != found[0].role
        if not (percentage or other or unit.startswith(("log", "ln", "90", "99"))):
            return found
    return None


def named_slot(role: str) -> Slot | None:
    """The slot of a role as `--column` gives it, which may be any synonym."""
    if found := _lookup(key(role)):
        return found[0]
    for known in (*_OTHER_ROLES, *CLUSTER_ROLES, "lower", "upper"):
        if match := re.fullmatch(key(known) + "([1-9][0-9]?)?", key(role)):
            return Slot(known, int(match[1] or 0))
    return None


def _lookup(word: str) -> tuple[Slot, int] | None:
    if word in BY_KEY:
        role, rank = BY_KEY[word]
        return Slot(role), rank
    if match := _ARM_FIRST.fullmatch(word) or _NUMBERED.fullmatch(word):
        # WinBUGS writes exposure as E[,1]. Elsewhere e1 is often events, which `columns` guards against.
        role, rank = ("time", 1) if match["stem"] == "e" else BY_KEY.get(match["stem"], ("", 0))
        if role in ARM_ROLES:
            return Slot(role, int(match["arm"])), rank
    return None
