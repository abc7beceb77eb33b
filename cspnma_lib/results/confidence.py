"""What is found about confidence in one comparison."""

from collections.abc import Mapping
from dataclasses import dataclass

from cspnma_lib.diagnostics.confidence import DOMAINS, LEVELS, overall

DOMAIN_NAMES = {domain: domain.replace("within_", "within-").replace("_", " ") for domain in DOMAINS}


@dataclass(frozen=True)
class Verdict:
    """The level of one domain, and why."""

    level: int | None
    reason: str  # sentences, with the comparison's own numbers
    gist: str  # the same without them, so that comparisons can share a footnote
    by_authors: bool = False
    evidence: str = ""  # what bears on the domain without settling it

    @property
    def words(self) -> str:
        return LEVELS[self.level - 1] if self.level else "not assessed"


@dataclass(frozen=True)
class Assessment:
    domains: Mapping[str, Verdict]
    authors_grade: str | None = None
    authors_reason: str = ""

    @property
    def levels(self) -> dict[str, int | None]:
        return {domain: verdict.level for domain, verdict in self.domains.items()}

    @property
    def grade(self) -> str:
        return self.authors_grade or overall(self.levels)

    @property
    def unassessed(self) -> list[str]:
        return [domain for domain, verdict in self.domains.items() if verdict.level is None]

    @property
    def at_most(self) -> bool:
        """Whether the grade is only an upper bound. One that the authors set is final."""
        return bool(self.unassessed) and not self.authors_grade

    @property
    def words(self) -> str:
        return f"at most {self.grade}" if self.at_most else self.grade
