"""What `cspnma check` prints: how the data were understood, and everything found in them."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cspnma_lib.errors import CspnmaError
from cspnma_lib.keys import validated
from cspnma_lib.loading.reader import Source, read_with
from cspnma_lib.network.network import Network
from cspnma_lib.prose import count, listing
from cspnma_lib.reading.findings import Findings, Refused
from cspnma_lib.reading.options import Options


@dataclass(frozen=True, repr=False)
class Check:
    understood: Mapping[str, str]
    columns: tuple[tuple[str, str], ...]  # each header with its role
    network: Network | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    problems: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return self.network is not None

    def __str__(self) -> str:
        width = min(30, max((len(header) for header, _ in self.columns), default=0))
        sections = {
            "Reading": list(self.network.reading) if self.network else [],
            "Columns": [f"{header:<{width}}  {role}" for header, role in self.columns],
            "Network": _shape(self.network) if self.network else [],
            "Notes": [f"- {note}" for note in self.notes if note not in self.warnings],
            "Warnings": [f"- {warning}" for warning in self.warnings],
            "Problems": [f"- {problem}" for problem in self.problems],
        }
        blocks = ["\n".join(f"{label}: {value}" for label, value in self.understood.items())]
        blocks += ["\n  ".join([title, *lines]) for title, lines in sections.items() if lines]
        blocks.append("The data can be analysed." if self.ok else "The data cannot be analysed as they stand.")
        return "\n\n".join(filter(None, blocks))

    __repr__ = __str__


def check(source: Source, **settings: Any) -> Check:
    """Try to read the data with the arguments of `read`. Only an argument that is never valid raises."""
    options = validated(Options, settings)
    findings, network = Findings(), None
    try:
        network = read_with(source, options, findings)
    except Refused:
        pass
    except CspnmaError as error:
        findings.problem(str(error))
    return Check(
        findings.understood,
        tuple(findings.columns),
        network,
        tuple(findings.notes),
        tuple(findings.warnings),
        tuple(findings.problems),
    )


def _shape(network: Network) -> list[str]:
    studies, treatments = network.studies, network.treatments
    designs = {study.treatments for study in studies}
    compared = {(a, b) for design in designs for i, a in enumerate(design) for b in design[i + 1 :]}
    sizes = Counter(len(study.treatments) for study in studies)
    uses = Counter(treatment for study in studies for treatment in study.treatments)
    size = [count(len(studies), "study", "studies"), count(len(treatments), "treatment")]
    size.append(count(len(designs), "design"))
    if all(study.participants for study in studies):
        size.append(count(round(sum(sum(study.participants or ()) for study in studies)), "participant"))
    loops = sum(len(design) - 1 for design in designs) - len(treatments) + 1
    return [
        listing(size),
        listing(f"{count(size, 'study', 'studies')} with {arms} arms" for arms, size in sorted(sizes.items())),
        f"{len(compared):,} of {count(len(treatments) * (len(treatments) - 1) // 2, 'pair')} compared directly",
        f"{count(loops, 'independent loop')} between designs" if loops else "No loops between designs",
        "Studies by treatment: " + ", ".join(f"{treatment} ({uses[treatment]})" for treatment in treatments),
    ]
