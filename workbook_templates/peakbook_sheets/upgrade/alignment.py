"""Matching the rows, columns and unnamed cells of an old sheet with those of today's.

Names and tables fix some cells for certain. Labels that occur once on both sheets fix more, as do
such formulas if they hold no address. The rows and columns between are matched by their order. No
cell is matched by its address alone.
"""

from bisect import bisect
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from difflib import SequenceMatcher
from itertools import pairwise

# A row and a column.
Position = tuple[int, int]
# What each filled cell outside the tables holds, as `fingerprints.content_of` gives it.
Contents = Mapping[Position, str]
# Peakbook's contents of each row, or of each column, in order.
Lines = Mapping[int, list[str]]
# The cell above, and the one to the left.
_BESIDE = ((1, 0), (0, 1))
# In characters, and as the share of them that two texts have in common.
_LEAST_LONG_TEXT, _ALIKE = 40, 0.8


class LineMap:
    """Where the rows, or the columns, of an old sheet are on the new one. Both are "lines"."""

    def __init__(self, fixed: Iterable[tuple[int, int]], old: Lines, new: Lines) -> None:
        """`fixed` has an old and a new line for each cell that is known. The majority decides."""
        self._old, self._new = old, new
        self._lines: dict[int, int] = {0: 0}
        self._taken = {0}
        for (was, now), _ in Counter(fixed).most_common():
            self._match(was, now)
        self.fixed = set(self._lines)
        for before, after in pairwise(sorted(self.fixed)):
            olds = range(before + 1, after)
            news = range(self._lines[before] + 1, self._lines[after])
            if len(olds) == len(news):
                for was, now in zip(olds, news, strict=True):
                    self._match(was, now)
            else:
                self._walk(olds, news)
                self._walk(olds[::-1], news[::-1])
        last = max(self.fixed)
        olds = range(last + 1, max(old, default=0) + 1)
        self._walk(olds, range(self._lines[last] + 1, max(new, default=0) + 1))
        self._order, self._last_new = sorted(self._lines), max(self._taken)

    def get(self, old: int) -> int | None:
        """The new line; None if the new sheet has none for it."""
        if old > self._order[-1]:
            return self._last_new + old - self._order[-1]
        return self._lines.get(old)

    def nearest(self, old: int) -> int:
        """The new line of this one, or else of the last one before it that has one."""
        return self.get(old) or self._lines[self._order[bisect(self._order, old) - 1]]

    def _match(self, was: int, now: int) -> None:
        if was not in self._lines and now not in self._taken:
            self._lines[was] = now
            self._taken.add(now)

    def _walk(self, olds: range, news: range) -> None:
        """Match lines while they hold the same, passing over those that the user inserted."""
        waiting = iter(news)
        now = next(waiting, None)
        for was in olds:
            if now is None or was in self._lines:
                return
            if self._old.get(was) == self._new.get(now):
                self._match(was, now)
                now = next(waiting, None)
            elif was in self._old:
                return


class Alignment:
    """Lays an old sheet over today's.

    `rows` and `columns` map its lines, and `matches` gives the new place of each old cell that is
    known to be Peakbook's.
    """

    def __init__(
        self,
        old: Contents,
        new: Contents,
        named: Mapping[Position, Position],
        table_rows: Iterable[tuple[int, int]],
        was_peakbooks: Callable[[Position], bool],
    ) -> None:
        self._old, self._new = old, new
        self._in_old, self._in_new = Counter(old.values()), Counter(new.values())
        self.matches = dict(named)
        self._taken = set(named.values())
        self._dropped_rows: set[int] = set()
        place_of = {content: position for position, content in new.items()}
        for position, content in old.items():
            is_unique = self._in_old[content] == self._in_new[content] == 1
            is_telling = content[0] == "'" or (content[0] == "=" and "@" not in content)
            if is_unique and is_telling and was_peakbooks(position):
                self._match(position, place_of[content])

        ours = {position: content for position, content in old.items() if was_peakbooks(position)}
        rows = [(was[0], now[0]) for was, now in self.matches.items()]
        columns = [(was[1], now[1]) for was, now in self.matches.items()]
        self.rows = LineMap([*table_rows, *rows], _lines(ours, 0), _lines(new, 0))
        self.columns = LineMap(columns, _lines(ours, 1), _lines(new, 1))
        # A row whose label is gone is not the row that now stands in its place, unless a name or
        # another label says so.
        gone = {p[0] for p, text in ours.items() if text[0] == "'" and not self._in_new[text]}
        self._touched_up = {p for p in ours if p[0] in gone and self._is_touched_up(p)}
        self._dropped_rows = gone - self.rows.fixed - {row for row, _ in self._touched_up}
        self._match_the_same(_by_row(ours), _by_row(new), place_of)
        # Cells whose label or formula a release has changed since.
        self.changed: set[Position] = set()
        for position in sorted(old.keys() - self.matches.keys()):
            if was_peakbooks(position) and self._match_the_changed(position):
                self.changed.add(position)

    def at_same_place(self, position: Position) -> Position | None:
        row, column = self.rows.get(position[0]), self.columns.get(position[1])
        return (row, column) if row and column else None

    def _match(self, was: Position, now: Position) -> bool:
        if was in self.matches or now in self._taken or was[0] in self._dropped_rows:
            return False
        self.matches[was] = now
        self._taken.add(now)
        return True

    def _match_the_same(
        self,
        old_rows: dict[int, list[int]],
        new_rows: dict[int, list[int]],
        place_of: dict[str, Position],
    ) -> None:
        for position, content in self._old.items():
            now = self.at_same_place(position)
            if now and self._new.get(now) == content:
                self._match(position, now)
        for row, columns in old_rows.items():
            # A row whose cells shifted sideways, such as the units above a table's moved columns.
            new_row = self.rows.get(row) or 0
            for position in ((row, c) for c in columns if (row, c) not in self.matches):
                content = self._old[position]
                for column in new_rows.get(new_row, ()):
                    if self._new[new_row, column] == content and not content.startswith("#"):
                        self._match(position, (new_row, column))
                # A formula that reads by name alone means the same wherever it stands.
                if self._in_old[content] == self._in_new[content] == 1 and "@" not in content:
                    self._match(position, place_of[content])

    def _match_the_changed(self, position: Position) -> bool:
        """A reworded cell is the same cell only if a name or a label beside it says so."""
        now, content = self.at_same_place(position), self._old[position]
        successor = self._new.get(now) if now else None
        if not now or not successor or successor[0] != content[0]:
            return False
        if self._in_new[content] or self._in_old[successor]:
            return False
        beside = [
            ((position[0] - d, position[1] - a), (now[0] - d, now[1] - a)) for d, a in _BESIDE
        ]
        is_labelled = any(
            self.matches.get(was) == label and self._old.get(was, "").startswith("'")
            for was, label in beside
        )
        is_in_known_row = position[0] in self.rows.fixed and content.startswith("'")
        is_the_same = is_labelled or is_in_known_row or position in self._touched_up
        return is_the_same and self._match(position, now)

    def _is_touched_up(self, position: Position) -> bool:
        """Whether a long text, which is no label of a figure, has changed by only a few words.

        One that lists the inputs beneath it grows with them, and is known by its opening.
        """
        now, text = self.at_same_place(position), self._old[position]
        if not now or text[0] != "'" or len(text) < _LEAST_LONG_TEXT:
            return False
        successor = self._new.get(now, "")
        opens_alike = successor.startswith(text[:_LEAST_LONG_TEXT])
        return opens_alike or SequenceMatcher(None, text, successor).ratio() > _ALIKE


def _lines(contents: Contents, axis: int) -> Lines:
    lines: dict[int, list[str]] = {}
    for position in sorted(contents):
        lines.setdefault(position[axis], []).append(contents[position])
    return lines


def _by_row(positions: Iterable[Position]) -> dict[int, list[int]]:
    rows: dict[int, list[int]] = {}
    for row, column in sorted(positions):
        rows.setdefault(row, []).append(column)
    return rows
