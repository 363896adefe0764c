"""The colonies' parameters. This module is light, so that the command line can read it at once."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from fmssim.model.errors import InputError
from fmssim.model.schedule.objective import Statistic
from fmssim.model.shop.shop import Shop

MOST_PAPER_OPTIONS = 10_000  # the trails need memory for every pair of options: 800 MB at this size


class _Parameters(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class ColonyParameters(_Parameters):
    """For `aco`. The defaults adapt to the shop, so none needs tuning."""

    ants: int | None = Field(
        None, ge=1, le=1000, description="Ants in an iteration; by default 4, or more to fill many workers."
    )
    alpha: float = Field(1, ge=0, le=50, description="Weight of the trail in an ant's choice.")
    beta: float = Field(3, ge=0, le=50, description="Weight of a quick option in an ant's choice.")
    learning: bool = Field(True, description="Whether ants lay and follow trails.")
    risk: Literal["mean", "p90", "nominal"] | None = Field(
        None,
        description="Minimize the objective's mean or 90th percentile under failures and varied times, or "
        "its value with nominal times; by default the mean where there are replications.",
    )
    effort: float | None = Field(
        None,
        gt=0,
        le=1e9,
        description="The core-seconds that the search paces itself for; by default time limit x workers.",
    )

    @property
    def statistic(self) -> Statistic | None:
        """None for a search on nominal times."""
        return None if self.risk == "nominal" else self.risk


class PaperParameters(_Parameters):
    """For `aco-2003`, named as in the paper."""

    ants: int = Field(20, ge=1, le=10_000, description="Ants in an iteration.")
    alpha: float = Field(1, ge=0, le=50, description="Exponent of the trail.")
    beta: float = Field(3, ge=0, le=50, description="Exponent of the visibility.")
    rho: float = Field(0.5, ge=0, le=1, description="Share of the trail that stays after an iteration.")
    q: float = Field(100, gt=0, description="An ant lays Q / makespan on each arc of its tour.")
    c: float = Field(0.1, gt=0, description="Trail on every arc at the start.")
    n_max: int | None = Field(
        None, ge=1, description="N_max of the random escapes; by default the iterations that will be run."
    )
    visibility: Literal["lpt", "lrpt", "spt", "work-per-time"] = Field(
        "work-per-time", description="A node's time, its part's remaining work, 1 / time, or work / time."
    )

    @staticmethod
    def check_size(shop: Shop) -> None:
        options = sum(len(operation.options) for operation in shop.operations)
        if options > MOST_PAPER_OPTIONS:
            raise InputError(
                f"aco-2003 keeps a trail for every pair of options, and takes at most {MOST_PAPER_OPTIONS:,} "
                f"options after lots; this shop has {options:,}. Use the method aco, or larger batches."
            )


PARAMETERS: dict[str, type[ColonyParameters | PaperParameters]] = {
    "aco": ColonyParameters,
    "aco-2003": PaperParameters,
}
