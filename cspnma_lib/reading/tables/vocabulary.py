"""The words of headers that are not roles, by what they say of a column."""

import re
from functools import lru_cache
from itertools import pairwise

from cspnma_lib.reading.files.cells import narrow

COMPARISON = re.compile(r"\b(?:vs?|versus)\b", re.IGNORECASE)
_WORD = re.compile(r"mITT|S?AEs|(?i:hba1c|fev1|\bsd(?=[a-z]{4}))|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+|%|[^\W\d_]+")


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


@lru_cache(maxsize=4096)
def spelt_words(header: str) -> tuple[str, ...]:
    """A header's words, also where only a capital or a digit parts them. The 95% of an interval is none."""
    return tuple(_WORD.findall(re.sub(r"95 ?%|(?<![0-9A-Za-z])95(?![0-9])", " ", narrow(header[:300]))))


def words(header: str) -> tuple[str, ...]:
    return tuple(word.casefold() for word in spelt_words(header))


# Say nothing of which column is meant.
FILLER = _set(
    "of the in per with who had for at number no num nb count value values arm group grp each outcome s limit bound"
)
PEOPLE = _set("n patients patient participants subjects people persons pts")
# Tell one count of an arm's participants from another.
POPULATIONS = _set(
    "analysed analyzed analysis randomised randomized rand randomisation allocated assigned enrolled included itt "
    "mitt pp protocol fas safety treated completers completed completing comp complete evaluable evaluated assessed "
    "obs observed imputed total all overall study trial sample size denominator start started end final endpoint "
    "baseline follow up followup followed fu post pre recruited available data intention to treat risk "
    "set population"
)
ANALYSED = _set(
    "obs followed data completers completed completing assessed evaluated itt mitt pp fas allocated "
    "assigned enrolled recruited safety available"
)
WHOLE_TRIAL = _set("study trial overall")
# Name an event, so that a column under one of them counts an outcome.
EVENTS = _set(
    "response responses resp responder responders responded remission remissions remi remitter remitters remitted "
    "death deaths died dead mortality dropout dropouts drop loss lost withdrawal withdrawals withdrawn withdrew "
    "discontinuation discontinuations discontinued relapse relapses relapsed recurrence recurrences cure cured "
    "improved improvement success successes failure failures cases ae aes sae saes adverse recovered recovery healed "
    "quit quitters abstinent abstinence survived survivors yes"
)
# Say that a value is the result, whatever was measured.
RESULTS = _set("change changes chg cfb delta final endpoint end post after followup follow fu reduction loss gain")
# Never the outcome.
BEFORE = _set("baseline base bl pre pretest pretreatment before initial entry screening age aged")
WORKINGS = _set("calculation calculations calc calculated check imputed")
UNITS_OF_TIME = _set("year years yr yrs month months mo week weeks wk wks day days hours")
# More often a characteristic than the outcome.
TRAITS = _set(
    "male males men female females women sex gender date "
    "duration length dose dosage mg weight height bmi smokers smoker smoking diabetes diabetic diabetics hypertension "
    "prior previous history white black asian caucasian ethnicity race severity centres centers sites countries "
    "clusters cluster icc sessions visits quality jadad rob bias id code row order covar covariate imputed time "
    "education married employed comorbidity comorbid naive onset"
)
TREATMENT = _set("treatment treat trt tx t intervention drug therapy regimen medication agent arm group")
NAMING = _set("name names label code id description")
# The two sides of a comparison.
EXPERIMENTAL = _set("intervention experimental exp e treatment treated treat trt tx t active int i drug test ig")
CONTROL = _set("control controls ctrl ctl con cont c comparator comp comparison placebo ref reference cg")
STUDY = _set("study studies trial author authors reference citation paper publication article acronym rct")
IDS = _set(
    "id studyid trialid uniqueid studyno studynumber studyn trialno trialnumber refid refno idstudy studycode "
    "idtrial trialcode recordid referenceid refnumber studynr"
)
# Serve to find a study again, and describe nothing.
BOOKKEEPING = _set(
    "id ids no nr row index unnamed doi pmid nct url link citation reference ref refs author authors "
    "title registration "
    "comment comments note notes remark remarks footnote footnotes extractor extracted checked page"
)


def is_baseline(name: tuple[str, ...]) -> bool:
    """Whether words say that a value was taken before treatment. A change from baseline is not."""
    at_zero = any(a in ("week", "day", "month", "time", "t") and b == "0" for a, b in pairwise(name))
    return (at_zero or not BEFORE.isdisjoint(name)) and RESULTS.isdisjoint(name) and "adjusted" not in name


def is_trait(name: tuple[str, ...]) -> bool:
    """Whether words name a characteristic. With a number, a unit of time only says when the outcome was taken."""
    traits = TRAITS if any(map(str.isdigit, name)) else TRAITS | UNITS_OF_TIME
    return not traits.isdisjoint(name) and RESULTS.isdisjoint(name)
