"""What a command tells its user of the data that it has read, and of keys that may be a mistake."""

from collections import defaultdict

from cspnma_lib.prose import listing
from cspnma_lib.report.analysis import modifiers
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.analysis.cautions import cautions
from cspnma_lib.report.sections.selection import flow_warning


def remarks(analysis: Analysis, notes: bool = True) -> list[str]:
    """The reading, the notes if they are wanted, and the warnings. What several outcomes share is said once."""
    said: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name, one in (analysis.outcomes or {"": analysis}).items():
        said["Read", " ".join(one.network.reading)].append(name)
        for note in one.fit.notes:
            said["Warning" if note in one.network.warnings else "Note", note].append(name)
        for warning in [*map(" ".join, cautions(one)), *modifiers.warnings(plan_of(one))]:
            said["Warning", warning].append(name)
    lines = []
    for (kind, text), names in said.items():
        whose = "" if len(names) >= len(analysis.outcomes) else f" ({listing(names)})"
        lines += [f"{kind}{whose}: {text}"] * bool(text and (notes or kind != "Note"))
    return lines + [f"Warning: {text}" for text in [flow_warning(analysis)] if text]
