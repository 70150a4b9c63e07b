"""The engine calls an input by the name that `--set` takes. A sheet shows only its label."""

import re
from functools import cache

from peakbook.case import SECTIONS
from peakbook.parameters import declarations
from peakbook.storage.technology import Technology

# Not a part of a file's name, of a quotation or of an assignment.
_NAME = re.compile(r"""(?<![\w"'/\\.-])[a-z]+(?:_[a-z]+)+(?![\w=-]|\.\w)""")


def with_labels(text: str) -> str:
    return _NAME.sub(lambda found: _quoted_labels().get(found[0], found[0]), text)


@cache
def _quoted_labels() -> dict[str, str]:
    groups = (*SECTIONS.values(), Technology)
    return {name: f'"{d.label}"' for group in groups for name, d in declarations(group).items()}
