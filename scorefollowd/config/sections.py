"""A piece's sections, and the jumps that their `next` keys allow."""

from collections.abc import Sequence

from scorefollowd.config.document import Document, Where
from scorefollowd.config.piece import FollowerChoice, Section
from scorefollowd.config.piece_file import FollowerKeys, SectionKeys
from scorefollowd.config.places import Places
from scorefollowd.config.values import setting
from scorefollowd.score.model import Score
from scorefollowd.score.names import folded, suggestion
from scorefollowd.score.notation import Jump


def follower_choice(keys: FollowerKeys, document: Document, where: Where) -> FollowerChoice:
    settings = {key: setting(value) for key, value in (keys.model_extra or {}).items()}
    return FollowerChoice(keys.name, settings, {key: document.line((*where, key)) for key in ("name", *settings)})


def resolve_sections(
    given: Sequence[SectionKeys], score: Score, places: Places, document: Document
) -> tuple[tuple[Section, ...], tuple[Jump, ...]]:
    by_name: dict[str, Section] = {}
    by_place: dict[float, tuple[int, Section]] = {}
    for number, keys in enumerate(given):
        section = _section(keys, score, places, document, ("sections", number))
        if folded(keys.name) in by_name:
            raise document.error(f'two sections are named "{keys.name}"', ("sections", number, "name"))
        if section.quarter in by_place:
            cause = f'"{keys.name}" begins at the same place as "{by_place[section.quarter][1].name}"'
            raise document.error(cause, ("sections", number, "at"))
        by_name[folded(keys.name)] = section
        by_place[section.quarter] = number, section
    ordered = [by_place[quarter] for quarter in sorted(by_place)]
    ends = [*(section.quarter for _, section in ordered[1:]), score.end]
    jumps = []
    for (number, _), end in zip(ordered, ends, strict=False):
        for position, name in enumerate(given[number].next):
            if folded(name) not in by_name:
                cause = f'next: there is no section "{name}"{suggestion(name, (keys.name for keys in given))}'
                raise document.error(cause, ("sections", number, "next", position))
            if (target := by_name[folded(name)].quarter) != end:
                jumps.append(Jump(end, target, "jump"))
    return tuple(section for _, section in ordered), tuple(jumps)


def _section(keys: SectionKeys, score: Score, places: Places, document: Document, where: Where) -> Section:
    """It begins with the first event at or after its place, grace notes included."""
    spot = places.find(keys.at, document, (*where, "at"))
    event = spot.event if keys.at.event is not None else score.first_at(spot.quarter)
    # An improvised passage is often written as rests, which run on from the rest before it.
    if keys.free and not score.events[spot.event].notes:
        event = spot.event
    follower = follower_choice(keys.follower, document, (*where, "follower")) if keys.follower else None
    return Section(keys.name, spot.quarter, min(event, len(score.events) - 1), keys.free, follower)
