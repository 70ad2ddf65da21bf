"""The `peaks` follower's settings."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from scorefollowd.followers.protocol import Settings


class PeaksSettings(Settings):
    cutoff: float = Field(8.0, ge=1, le=30)
    weights: dict[str, Annotated[float, Field(ge=0, le=1000)]] = Field(default_factory=dict)
    threshold: float = Field(1.15, ge=0, le=10)
    segment: float = Field(12.0, ge=1, le=30)
    advance: float = Field(0.5, ge=0.1, le=30)
    resolution: float = Field(0.02, ge=0.01, le=0.1)
    margin: float = Field(1.6, ge=0.1, le=4)
    max_stretch: float = Field(1.25, ge=1, le=2)
    stretch_steps: int = Field(24, ge=1, le=50)
    inertia: float = Field(1.0, ge=0, le=100)

    @model_validator(mode="after")
    def _segments_touch(self) -> Self:
        if self.advance > self.segment:
            raise ValueError("advance may not be longer than segment")
        return self
