"""The YAML parser's complaints, in terms of what was typed."""

import re

import yaml

from scorefollowd.errors import UserError

_CONTROL_CHARACTER = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]")
_ADVICE = {
    "escape": "a backslash in double quotes starts an escape; use single quotes, or / in a path",
    "hexdecimal": "a backslash in double quotes starts an escape; use single quotes, or / in a path",
    "mapping values are not allowed": (
        'a ":" is out of place: check the indentation and the space after the ":" on the line before, '
        'and put text that holds ": " in quotes'
    ),
    "nesting depth": "this is nested too deeply",
    "quoted scalar": "a quote is not closed",
    "',' or '}'": 'a "," or the closing "}" is missing',
    "',' or ']'": 'a "," or the closing "]" is missing',
    "expected ':'": 'a key needs a ":" and a space after it',
    "block mapping": "the indentation does not match the lines above, or text follows a closing quote or bracket",
    "block collection": 'the indentation does not match the lines above, or a "-" is missing',
    "cannot start any token": "text that begins with @, ` or % must be in quotes",
}
_BLAMES_THE_OPENING = ("quoted scalar", "flow mapping", "flow sequence", "simple key")


def syntax_error(error: yaml.YAMLError, text: str) -> UserError:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        found = _CONTROL_CHARACTER.search(text)
        line = text.count("\n", 0, found.start()) + 1 if found else 1
        return UserError("this is not plain text: it holds a control character", line=line)
    lines = text.split("\n")
    index = min(error.problem_mark.line, len(lines) - 1)
    if re.match(r"[ -]*\t", lines[index]) or lines[index][error.problem_mark.column :].startswith("\t"):
        return UserError("YAML does not allow a tab here; indent with spaces, not tabs", line=index + 1)
    complaint = f"{error.problem} {error.context or ''}".strip()
    if error.context_mark and any(opening in complaint for opening in _BLAMES_THE_OPENING):
        index = error.context_mark.line
    advice = next((advice for sign, advice in _ADVICE.items() if sign in complaint), complaint)
    return UserError(f"not valid YAML: {advice}", line=index + 1)
