"""Which way a player goes who does as the score says. Places may be in any unit that grows down the page."""

from collections.abc import Collection, Iterable

from scorefollowd.score.model import SAME_PLACE_QUARTERS
from scorefollowd.score.notation import Jump

_RETURNS = ("da capo", "dal segno")


def leads_back_over(jump: Jump, quarter: float) -> bool:
    """Whether taking it brings the player to this place again. Here the places are quarters."""
    return jump.target <= quarter + SAME_PLACE_QUARTERS < jump.source


def is_due(jump: Jump, taken: Collection[Jump]) -> bool:
    """A repeat is taken once, and not after a da capo; an ending on any later pass; a coda after the da capo."""
    if jump.kind == "jump":
        return False
    came_back_by = {back.kind for back in taken if back.target <= jump.source <= back.source}
    returned = not came_back_by.isdisjoint(_RETURNS)
    if jump.target <= jump.source:
        return jump not in taken and not (returned and jump.kind == "repeat")
    return returned or (jump.kind == "ending" and "repeat" in came_back_by)


def due_jump(choices: Iterable[Jump], taken: Collection[Jump]) -> Jump | None:
    """Of those that leave one place. A repeat comes before a da capo at the same barline."""
    return min((jump for jump in choices if is_due(jump, taken)), key=lambda jump: jump.kind in _RETURNS, default=None)
