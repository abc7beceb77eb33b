"""The keys of an analysis file, in groups by what they can change, so that no step runs again without need."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from cspnma_lib.errors import SettingsError
from cspnma_lib.keys import AnyCase, Flag, Keys, Shape, Texts, validated
from cspnma_lib.reading.options import Options
from cspnma_lib.report.settings.confidence import ConfidenceKeys
from cspnma_lib.report.settings.displays import DisplayKeys
from cspnma_lib.report.settings.document import DocumentKeys
from cspnma_lib.report.settings.modifiers import ModifierKeys


def _number_or_method(value: Any) -> Any:
    try:
        return float(value) if isinstance(value, str) else value
    except ValueError:
        return value.lower()


class FitKeys(Keys):
    """With the reading's keys, all that one comparison's chapter depends on."""

    model: Annotated[Literal["common", "random"] | None, AnyCase, Flag("common|random", "Default: common.")] = None
    tau2: Annotated[
        float | str | None,
        BeforeValidator(_number_or_method),
        Flag("reml|dl|NUMBER", "The heterogeneity variance. Implies --model random."),
    ] = None
    level: Annotated[
        float,
        AfterValidator(lambda value: value / 100 if 50 <= value < 100 else value),
        Flag("NUMBER", "Of intervals. Default: 0.95."),
    ] = 0.95
    better: Annotated[
        Literal["lower", "higher"] | None,
        AnyCase,
        Flag("lower|higher", "Which values of the outcome are good. Ranking needs it."),
    ] = None


class Subset(Keys):
    """A sensitivity analysis: studies to leave out, by name or by their value in a column."""

    name: str | None = None
    leave_out: Annotated[Texts | dict[str, Texts], Field(min_length=1)]


class ResultKeys(ConfidenceKeys, ModifierKeys):
    """What else the result files depend on."""

    reference: Annotated[str | None, Flag("TREATMENT", "Default: the treatment in most studies.")] = None
    targets: Annotated[
        str | list[str | dict[str, str] | tuple[str, str]],
        Shape('Write reference, all, or a list such as ["B vs A", "C vs A"].'),
        Flag('"B vs A"', "Repeatable. Default: each against the reference.", "target", list),
        Flag("", "Every pair of treatments.", "all-targets", sets="all"),
    ] = "reference"
    sensitivity: Annotated[
        list[Subset],
        Shape("Write a list of entries such as `- leave_out: [Trial 1]` or `- leave_out: {rob: high}`."),
    ] = []
    share: Annotated[Literal["variance", "path"], AnyCase] = "variance"
    funnel_order: list[str] | None = None


class PageKeys(DisplayKeys):
    """What the network's pages show, with no effect on any number."""

    outcome: Annotated[str | None, Flag("TEXT", "What was measured.")] = None
    source: str | None = None
    caveat: str | None = None


class _Common(ResultKeys, FitKeys, Options, PageKeys):
    """What an outcome of a review may set for itself. Pydantic lists the fields of the last base first."""

    data: str = ""
    chapters: Annotated[
        Literal["full", "brief", "none"] | None,
        AnyCase,
        Flag("full|brief|none", "What each target gets. Default: full, and brief with several outcomes."),
    ] = None


class Outcome(_Common):
    """An entry of `outcomes`."""

    name: Annotated[str, Shape("Give each outcome one, such as `- name: Response`.")]
    text: dict[str, str] = {}


class Settings(DocumentKeys, _Common):
    """An analysis file."""

    # Entries stay as they were given, since what one leaves out it inherits.
    outcomes: Annotated[
        list[dict[str, Any]], Shape("Write a list of entries, each of which begins like `- name: Response`.")
    ] = []

    @model_validator(mode="before")
    @classmethod
    def _path_shares_for_confidence(cls, values: dict[str, Any]) -> dict[str, Any]:
        return {"share": "path", **values} if "important" in values and not values.get("outcomes") else values

    def given(self) -> dict[str, Any]:
        """The keys that were set, from which the same settings can be made again."""
        return self.model_dump(exclude_unset=True)

    def part(self, *groups: type[Keys]) -> dict[str, Any]:
        """The keys of some groups that are not at their defaults."""
        names = {name for group in groups for name in group.model_fields}
        return self.model_dump(mode="json", include=names, exclude_defaults=True)


def validate(values: Mapping[str, Any]) -> Settings:
    settings = validated(Settings, values)
    if not (settings.data or settings.outcomes):
        raise SettingsError('The key "data" is missing. Give the path of the data file, or the name of a dataset.')
    return settings
