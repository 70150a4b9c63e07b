"""Labels in place of `--set` names: the engine's warnings use the name, and sheets the label."""

import re
from functools import cache

from peakbook.case import SECTIONS
from peakbook.parameters import declarations
from peakbook.storage.technology import Technology

# A name with underscores, unless it is part of a file's name, a quotation or an assignment.
_NAME = re.compile(r"""(?<![\w"'/\\.-])[a-z]+(?:_[a-z]+)+(?![\w=-]|\.\w)""")


def with_labels(text: str) -> str:
    """The text with each input's name replaced by its label in quotes."""
    return _NAME.sub(lambda found: _quoted_labels().get(found[0], found[0]), text)


@cache
def _quoted_labels() -> dict[str, str]:
    groups = (*SECTIONS.values(), Technology)
    return {name: f'"{d.label}"' for group in groups for name, d in declarations(group).items()}
