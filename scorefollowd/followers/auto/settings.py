"""What a piece or `/sf/set` may tell the `auto` follower, whichever kind of input it has."""

from typing import Literal

from pydantic import Field

from scorefollowd.followers.protocol import Settings


class AutoSettings(Settings):
    certainty: float = Field(
        default=0.4, ge=0.2, le=0.99, description="How likely an event must be before its cues fire."
    )
    leaps: bool = Field(default=True, description="Whether to look for the player elsewhere in the score.")
    mistakes: Literal["few", "some", "many"] = Field(
        default="some", description="How many wrong and extra notes to expect."
    )
    pitch_tolerance: float = Field(
        default=0.6, ge=0.25, le=2, description="Semitones by which a right note may be off."
    )
