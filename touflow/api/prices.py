"""Looking at prices before planning with them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from scenarios import describe_prices
from scenarios.files import FilePath
from touflow.results.prices import Prices

if TYPE_CHECKING:
    from pandas import DataFrame


def prices(source: FilePath | Mapping[str, Any] | DataFrame, **settings: object) -> Prices:
    """The prices of a scenario, or of a bare price table, for which `settings` are keys of [tariff]."""
    return Prices(describe_prices(source, **settings))
