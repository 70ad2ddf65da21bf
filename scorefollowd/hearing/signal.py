"""The one audio format inside the engine: mono float32 at a fixed rate, a hop at a time."""

import numpy as np
from numpy.typing import NDArray

RATE_HZ = 16_000
HOP_SAMPLES = 160
HOP_S = HOP_SAMPLES / RATE_HZ

Samples = NDArray[np.float32]


def slide(window: Samples, hop: Samples) -> None:
    """Drop the window's oldest hop and put this one at its end."""
    window[:-HOP_SAMPLES] = window[HOP_SAMPLES:]
    window[-HOP_SAMPLES:] = hop
