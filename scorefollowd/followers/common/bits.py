"""Sets of score positions as the bits of an integer, so that one operation compares a note with all of them."""

from collections.abc import Iterable, Iterator


def bit_set(positions: Iterable[int], size: int) -> int:
    packed = bytearray(size // 8 + 1)
    for position in positions:
        packed[position >> 3] |= 1 << (position & 7)
    return int.from_bytes(packed, "little")


def tally(sets: Iterable[int], among: int) -> list[int]:
    """Item n holds the members of `among` that are in at least n of the sets. The last item is the best."""
    at_least = [among]
    for members in sets:
        if top := at_least[-1] & members:
            at_least.append(top)
        for count in range(len(at_least) - 1 - bool(top), 0, -1):
            at_least[count] |= at_least[count - 1] & members
    return at_least


def nearest(members: int, position: int) -> Iterator[int]:
    """The members, from the closest to a position outwards; of two as close, the later first."""
    position = max(position, 0)
    before, after = members & ((1 << position) - 1), members >> position
    while before or after:
        back, on = before.bit_length() - 1, (after & -after).bit_length() - 1
        if after and (not before or on <= position - back):
            yield position + on
            after ^= 1 << on
        else:
            yield back
            before ^= 1 << back
