"""Seeded damage to valid files, for property tests."""

import re

ODD_VALUES = (
    *("", " ", "0", "-1", "1", "3", "0.5", "1/3", "1/0", "0.000000001", "1e-320", "1e999", "99999", "9" * 5000),
    *("nan", ".inf", "no", "~", "²", "٣", "é", "C4", "-C4", "0ms", "start", "stop", "NOTE", "group", "@jump"),
    *("(", ")", "{", "}", "[", "]", "[]", "{}", '""', '"', "'", ",", ":", "->", "/*", "\\", "\t", "\n", "*a", "&a"),
)


def damaged_bytes(data, chance):
    data = bytearray(data)
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(data))
        data[at : at + chance.choice((0, 1, 1, 1, 5))] = chance.randbytes(chance.choice((0, 1, 1, 1, 2)))
    return bytes(data[: chance.randrange(len(data))] if chance.random() < 0.1 else data)


def damaged_words(text, chance):
    pieces = re.findall(r"[\w./#+@]+|\s+|.", text)
    words = [index for index, piece in enumerate(pieces) if not piece.isspace()]
    for _ in range(chance.randint(1, 3)):
        pieces[chance.choice(words)] = chance.choice((chance.choice(ODD_VALUES), pieces[chance.choice(words)]))
    return "".join(pieces)
