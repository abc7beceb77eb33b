"""The list of the abbreviations that a document uses."""

import re

from cspnma_lib.display.markdown import escape, heading
from cspnma_lib.network.measures import MEASURES

# These could as well be a treatment or someone's initials, so they count only where the document has their words too.
_AMBIGUOUS = {name: measure.name for name, measure in MEASURES.items()} | {
    "CI": "confidence interval",
    "PI": "prediction interval",
    "SD": "standard deviation",
    "SE": "standard error",
}
_DISTINCT = {
    "CINeMA": "Confidence in Network Meta-Analysis",
    "df": "degrees of freedom",
    "GRADE": "Grading of Recommendations Assessment, Development and Evaluation",
    "ICC": "intracluster correlation coefficient",
    "I²": "the share of the variation between studies that is beyond chance",
    "NMA": "network meta-analysis",
    "NNT": "number needed to treat",
    "NNTB": "number needed to treat for one more to benefit",
    "NNTH": "number needed to treat for one more to be harmed",
    "PRISMA": "Preferred Reporting Items for Systematic Reviews and Meta-Analyses",
    "RCT": "randomised controlled trial",
    "REML": "restricted maximum likelihood",
    "SUCRA": "surface under the cumulative ranking curve",
    "τ²": "the variance of the true effects between studies",
}


def abbreviations(markdown: str) -> str:
    """A section on those that the package itself uses. The authors' own, such as treatments' names, are unknown."""
    text = markdown.replace("\\", "").replace("\xa0", " ")
    words, lower = set(re.findall(r"\w+", text)), text.lower()
    known = _DISTINCT | {short: long for short, long in _AMBIGUOUS.items() if long in lower}
    used = [f"{short}, {known[short]}" for short in sorted(known, key=str.casefold) if {short, f"{short}s"} & words]
    return f"{heading('Abbreviations', 'abbreviations')}\n\n{escape('; '.join(used) + '.')}" if used else ""
