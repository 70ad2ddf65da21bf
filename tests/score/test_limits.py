import pytest

from scorefollowd.errors import UserError
from scorefollowd.score import limits
from tests.support.scores import midi, musicxml, notation_of, note, played, track

THREE_OF_EACH = {
    "midi": midi(*(track(*played((1920 * index, 1920, 60))) for index in range(3))),
    "musicxml": musicxml(**{name: [note("C4", 48)] * 3 for name in "ABC"}),
    "text": "".join(f"NOTE 60 4 bar{number}\n" for number in range(3)),
}


@pytest.mark.parametrize(
    ("kind", "limit"),
    [
        (kind, limit)
        for kind in THREE_OF_EACH
        for limit in ("MAX_NOTES", "MAX_BARS", "MAX_QUARTERS", "MAX_PARTS")
        if (kind, limit) != ("text", "MAX_PARTS")
    ],
)
def test_every_reader_keeps_every_limit(monkeypatch, kind, limit):
    assert notation_of(THREE_OF_EACH[kind])
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(UserError, match="the limit is 2"):
        notation_of(THREE_OF_EACH[kind])


@pytest.mark.parametrize(
    ("opening", "filler", "count", "cause"),
    [
        (b"MThd", b"\0", limits.MAX_MIDI_BYTES, "the limit is 20 MB"),
        (b"NOTE", b" ", limits.MAX_TEXT_BYTES, "the limit is 10 MB"),
        (b"<a>", b"<b/>", limits.MAX_XML_ELEMENTS, "too many elements"),
    ],
)
def test_sizes(opening, filler, count, cause):
    with pytest.raises(UserError, match=cause):
        notation_of(opening + filler * count)
