"""The keys that ask for further statistics."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator

from cspnma_lib.keys import AsList, Flag, Keys, Shape, Texts, one_of


def _named(value: Any) -> Any:
    return value if isinstance(value, Mapping | Keys) else {"name": value}


class CovariateKeys(Keys):
    """One meta-regression."""

    name: str
    at: str | None = None  # a number or a level; only the data can say which
    slopes: Annotated[str, one_of("slopes", ("shared", "separate"))] = "shared"
    missing: Texts = []  # words or codes that stand for no value


class ModifierKeys(Keys):
    covariates: Annotated[
        list[Annotated[CovariateKeys, BeforeValidator(_named)]],
        AsList,
        Shape("Write a list of columns such as [year, {name: age, at: 40, slopes: separate}]."),
        Flag("NAME", "Repeatable. A meta-regression on this column.", "covariate", list),
    ] = []
    subgroups: Annotated[
        Texts,
        Shape("Write a list of columns such as [setting]."),
        Flag("NAME", "Repeatable. An analysis of each level of this column.", "subgroup", list),
    ] = []
    rare_events: Annotated[
        bool,
        Shape("Write true or false."),
        Flag("", "Add Mantel-Haenszel and penalised odds ratios."),
    ] = False
