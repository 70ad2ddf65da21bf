"""The `matcher` follower's settings."""

from pydantic import Field, field_validator

from scorefollowd.followers.protocol import Settings


class MatcherSettings(Settings):
    window: int = Field(21, ge=3, le=201)
    chord_time: float = Field(0.05, ge=0, le=1)
    delay: float = Field(0.1, ge=0, le=2)
    skip_cost: float = Field(0.5, ge=0, le=10)
    unplayed: tuple[int, ...] = Field((0, 0, 1, 1, 2), min_length=1, max_length=12)
    long_note: float = Field(0.75, gt=0, le=16)
    search: bool = True

    @field_validator("unplayed")
    @classmethod
    def _something_is_played(cls, table: tuple[int, ...]) -> tuple[int, ...]:
        if not all(0 <= allowed < size for size, allowed in enumerate(table, 1)):
            raise ValueError("the entry for a chord of N notes must be from 0 to N - 1")
        return table
