"""From the text of a score to statements: the tokens of one line, or a brace on its own."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from scorefollowd.errors import UserError

EVENT_KEYWORDS = ("note", "chord", "trill", "multi", "event", "rest")

_TOKEN = re.compile(
    r"""(?P<comment>(?:;|//)[^\n]*)
    | (?P<block>/\*.*?\*/)
    | (?P<open_block>/\*)
    | (?P<string>"(?:[^"\\\n]|\\.)*"|\u201c[^\u201d\n]*\u201d)
    | (?P<open_string>["\u201c])
    | (?P<continued>\\[ \t]*\n)
    | (?P<end>\n)
    | (?P<brace>[{}])
    | (?P<sign>[(),]|->)
    | (?P<word>(?:(?!//|/\*|->|\\[ \t]*\n)[^\s(){},;"\u201c])+)""",
    re.VERBOSE | re.DOTALL,
)
_DASHES = str.maketrans("\u2212\u2013\u2010\u2011", "----")
_CONTROL_CHARACTER = re.compile("[\x00-\x08\x0e-\x1f]")
_DECIMAL_COMMA = re.compile(r"(?<=[0-9]),[0-9]")


class Token(NamedTuple):
    text: str
    quoted: bool = False

    @property
    def word(self) -> str:
        """For comparing with keywords and signs, which text in quotes never is."""
        return "" if self.quoted else self.text.lower()


class Statement(NamedTuple):
    kind: Literal["line", "comment", "{", "}"]
    line: int
    tokens: tuple[Token, ...] = ()

    def error(self, cause: str) -> UserError:
        return UserError(cause, line=self.line)

    def remark(self, text: str) -> str:
        return f"line {self.line}: {text}"


def statements(text: str) -> Iterator[Statement]:
    """A comment beside an event comes before that event. One beside anything else is dropped."""
    if control := _CONTROL_CHARACTER.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise UserError(f"this is not plain text: it holds the control character {control[0]!r}", line=line)
    tokens: list[Token] = []
    line = first_line = 1
    for found in _TOKEN.finditer(text + "\n"):
        kind, piece = found.lastgroup, found[0]
        first_line = first_line if tokens else line
        if kind in ("word", "sign"):
            if piece == "," and _DECIMAL_COMMA.match(text, found.start()):
                raise UserError("a comma stands between digits; write decimals with a point", line=line)
            tokens.append(Token(piece.translate(_DASHES)))
        elif kind == "string":
            tokens.append(Token(re.sub(r'\\(["\\])', r"\1", piece[1:-1]), quoted=True))
        elif kind in ("open_block", "open_string"):
            raise UserError(f"this {'comment' if kind == 'open_block' else 'quote'} is never closed", line=line)
        elif kind == "comment" and (not tokens or tokens[0].word in EVENT_KEYWORDS):
            yield Statement("comment", line, (Token(piece),))
        elif kind in ("end", "brace") or (kind == "block" and "\n" in piece):
            if tokens:
                yield Statement("line", first_line, tuple(tokens))
                tokens = []
            if kind == "brace":
                yield Statement("{" if piece == "{" else "}", line)
        line += piece.count("\n")
    if tokens:
        yield Statement("line", first_line, tuple(tokens))
