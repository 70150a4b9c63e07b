"""The user's own command again, with the flags that a refusal asks for."""

import os
import re
import shlex
from collections.abc import Collection, Sequence

from peakbook.errors import PeakbookError
from peakbook.meter.options import OpenChoice, flag

_NEEDS_NO_QUOTES = re.compile(r"[\w./:=+-]+")
# Within double quotes, only these mean different things to cmd, PowerShell and a POSIX shell.
_SPECIAL = re.compile(r'["$`!]|\\\\|\\$')
_LONGEST_PLACEHOLDER = 40


def command_to_repeat(
    error: PeakbookError, arguments: Sequence[str], flags: Collection[str]
) -> str:
    """The lines that end a refusal. Empty unless it asks for some of the command's `flags`."""
    asked = {
        flag(str(each.path[-1])): each
        for each in getattr(error, "problems", ())
        if isinstance(each, OpenChoice) and each.path and not each.is_conditional
    }
    added = {name: _value_for(each) for name, each in asked.items() if name in flags}
    if not added:
        return ""
    words = ["peakbook", *_without(arguments, added)]
    # After "--", everything would be taken for a file.
    end = words.index("--") if "--" in words else len(words)
    words[end:end] = [word for pair in added.items() for word in pair]
    must_choose = any(value.startswith("<") for value in added.values())
    lead = "Run it again, with your choice for each <...>:" if must_choose else "Run it again as:"
    return f"\n{lead}\n{' '.join(quoted(word, os.name == 'nt') for word in words)}"


def quoted(word: str, on_windows: bool) -> str:
    """The word as any shell takes it or, where no one form serves all, as this system's does."""
    if _NEEDS_NO_QUOTES.fullmatch(word):
        return word
    if not _SPECIAL.search(word):
        return f'"{word}"'
    if not on_windows:
        return shlex.quote(word)
    # Windows halves the backslashes before a quotation mark, and reads two such marks as one.
    return '"' + re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""') + '"'


def _value_for(asked: OpenChoice) -> str:
    if not asked.choices:
        return f"<such as {asked.answers[0]}>"
    if len(asked.answers) == 1:
        return asked.answers[0]
    choices = "|".join(asked.answers)
    is_plain = len(choices) <= _LONGEST_PLACEHOLDER and not _SPECIAL.search(choices)
    return f"<{choices if is_plain else str(asked.path[-1]).replace('_', ' ')}>"


def _without(arguments: Sequence[str], flags: Collection[str]) -> list[str]:
    """The arguments without these flags and their values."""
    return [
        word
        for before, word in zip(["", *arguments], arguments, strict=False)
        if before not in flags and word.partition("=")[0] not in flags
    ]
