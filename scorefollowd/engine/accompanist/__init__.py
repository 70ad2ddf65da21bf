"""Plays a piece's accompaniment in the soloist's tempo, after Dannenberg and Mukaino (1988)."""

from scorefollowd.engine.accompanist.accompanist import Accompanist

__all__ = ["Accompanist"]
