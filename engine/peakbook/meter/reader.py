"""The one way in for meter files, pasted cells and pandas frames.

The source is opened as channels (`formats`, `table`), of which some are chosen (`channel_roles`),
placed on even intervals (`timing.intervals`), completed (`timing.gaps`) and looked over
(`doubts`).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import cache, partial
from os import PathLike
from pathlib import Path
from typing import cast

import numpy as np

from peakbook.arrays import Bools, Floats, Ints, Stamps
from peakbook.errors import InputError, Problem
from peakbook.load.billing_year import calendar_year, full_years
from peakbook.load.series import Load
from peakbook.meter.channel import Channel, MeterFinding, Readings, Remark, Remarks, Role
from peakbook.meter.channel_names import named, only_series
from peakbook.meter.channel_roles import Choice, choose
from peakbook.meter.doubts import doubts_about
from peakbook.meter.formats import frames
from peakbook.meter.formats.detect import channels_of_file, channels_of_grid
from peakbook.meter.open_questions import asking_all, python_options
from peakbook.meter.options import MeterOptions, setting
from peakbook.meter.table.grid import grid_of_cells
from peakbook.meter.timing.clock_changes import zone_named
from peakbook.meter.timing.gaps import PEAK_MAY_BE_MISSING, Gaps, without_long_ends
from peakbook.meter.timing.intervals import IntervalGrid, Placer
from peakbook.meter.timing.totals import without_totals
from peakbook.meter.units import noted_unit, unit_of_load
from peakbook.runtime.frames import Frame, is_frame
from peakbook.text.words import counted

Rows = Sequence[Sequence[object]]
HEADINGS = ("Interval start", "Import (kW)", "Export (kW)")
_Opener = Callable[[MeterOptions], list[Channel]]


@dataclass(frozen=True, eq=False)
class ValueSeries:
    """Values other than a load, such as prices, on intervals like those of a `Load`."""

    starts: Stamps
    step_seconds: int
    values: Floats
    heading: str
    source: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    time_zone: tzinfo | None = None
    # How many seconds each start is ahead of UTC, where the source says.
    utc_offsets: Ints | None = None
    # The share of the values that stand in for gaps.
    filled_share: float = 0.0


def read_meter(path: "str | PathLike[str] | Frame", options: MeterOptions | None = None) -> Load:
    """Read and check a load from a meter file, a pandas Series or a DataFrame.

    The layout is worked out from the content. Whatever that does not settle, such as the unit, is
    asked for and never guessed. docs/meter-files.md lists what is read and what is assumed.

    Parameters
    ----------
    path : str, os.PathLike, pandas.Series or pandas.DataFrame
        A file of any known format, or the readings themselves. A frame's index and columns are read
        like a file's columns, with their names as headings.
    options : MeterOptions, optional
        What the source does not say of itself, such as its unit or which column to use.

    Returns
    -------
    Load
        Mean power on even intervals, with gaps filled and marked in `filled`. Its `notes` say what
        was assumed, and its `warnings` what could make a result wrong. [kW]

    Raises
    ------
    InputError
        If the source cannot be read in exactly one way. Each problem names the line, cell or row,
        and the remedy. All the questions that the source leaves open are asked together.
    """
    options = options or MeterOptions()
    if isinstance(path, str | PathLike):
        try:
            return _read_load(partial(channels_of_file, Path(path)), options, Path(path).name)
        except InputError as error:
            # A note shows in Python's traceback, and not on the command line or in a workbook.
            if answers := python_options(error, options):
                error.add_note(f"In Python, call read_meter({str(path)!r}, {answers}).")
            raise
    if not is_frame(path):
        raise TypeError(f"read_meter takes a path, a Series or a DataFrame, not {type(path)}")
    with frames.remedies_in_python("read_meter(data, MeterOptions({}))"):
        opened = partial(channels_of_grid, frames.grid_of_frame(path))
        check = partial(frames.check_guessed_ends, path)
        load = _read_load(opened, options, frames.name_of(path), check)
    warnings = (*load.warnings, *frames.doubts_about_index(path, options))
    return replace(load, warnings=warnings, time_zone=frames.zone_of(path, options))


def read_rows(
    rows: Rows,
    options: MeterOptions | None = None,
    source: str = "Load",
    first_row: int = 1,
    first_column: int = 1,
) -> Load:
    """Read a load from cells, headings included.

    Messages name a cell as if the first stood at `first_row` and `first_column` of sheet `source`.
    """
    options = options or MeterOptions()
    grid = grid_of_cells(rows, "", source, first_row, first_column)
    return _read_load(partial(channels_of_grid, grid), options, source)


def rows_of(load: Load) -> list[list[object]]:
    """Cells that `read_rows` reads back as the same load."""
    columns = (load.starts.tolist(), load.import_kw.tolist(), load.export_kw.tolist())
    return [list(HEADINGS), *map(list, zip(*columns, strict=True))]


def read_series(
    path_or_rows: "str | PathLike[str] | Rows | Frame",
    column: str = "",
    options: MeterOptions | None = None,
    source: str = "Series",
    first_row: int = 1,
    first_column: int = 1,
    setting: Callable[[str], str] = setting,
    warns_of_utc: bool = True,
    completed: Callable[[Stamps, int, Floats], Floats] | None = None,
) -> ValueSeries:
    """Read one column of numbers, such as prices, from a file, a frame or cells.

    Its stamps and gaps are treated like a load's, but its values keep their sign and are not
    converted between units. `source`, `first_row` and `first_column` are as for `read_rows`.
    `setting` gives the words for an option, by its name among the meter's. `completed` takes the
    starts, the step and the values, and fills those gaps whose values it knows.
    """
    options = options or MeterOptions()
    if isinstance(path_or_rows, str | PathLike):
        source, opened = Path(path_or_rows).name, partial(channels_of_file, Path(path_or_rows))
    elif is_frame(path_or_rows):
        source = frames.name_of(path_or_rows)
        opened = partial(channels_of_grid, frames.grid_of_frame(path_or_rows))
    else:
        grid = grid_of_cells(cast(Rows, path_or_rows), "", source, first_row, first_column)
        opened = partial(channels_of_grid, grid)
    channels_for = _remembering(opened, source)

    def chosen(options: MeterOptions) -> tuple[Channel, Readings]:
        channels = channels_for(options)
        channel = only_series(named(channels, options.column, "column", source) or channels, source)
        return channel, channel.readings

    options = options.model_copy(update={"column": column or options.column})
    # Prices and solar have no option for a start.
    channel, readings = asking_all(chosen, options, never="start")
    remarks = Remarks(list(readings.notes), setting=setting, warns_of_utc=warns_of_utc)
    interval_grid, values = Placer(options, source, remarks).first(channel, None)
    time_zone = None
    if is_frame(path_or_rows):
        frames.check_guessed_ends(path_or_rows, remarks)
        time_zone = frames.zone_of(path_or_rows, options)
    # A load shows its notes on the Data check sheet. These values have no such place.
    remarks.warnings += filter(None, [remarks.guessed_ends])
    starts = interval_grid.starts()
    values = completed(starts, interval_grid.step, values) if completed else values
    gaps = Gaps(starts, interval_grid.step, np.isnan(values))
    remarks.findings[:0] = gaps.findings("Results rest in part on these stand-ins.")
    remarks.word_findings()
    offsets = starts.astype(np.int64) - interval_grid.elapsed()
    return ValueSeries(
        starts,
        interval_grid.step,
        gaps.filled(values),
        channel.name,
        source,
        tuple(remarks.notes),
        tuple(remarks.warnings),
        time_zone,
        None if channel.readings.utc_offsets is None else offsets,
        float(gaps.missing.mean()),
    )


def _remembering(opened: _Opener, source: str) -> _Opener:
    """Opens the source as channels without totals, once for each way of reading its cells."""

    @cache
    def channels_for(options: MeterOptions) -> list[Channel]:
        if not (channels := opened(options)):
            message = "No readings at intervals of 60 minutes or less were found."
            raise InputError(Problem(source, message, "Export the interval data."))
        return [replace(each, read=partial(_only_intervals, each)) for each in channels]

    unchosen = {"column": "", "export_column": "", "generation_column": "", "unit": None}
    return lambda options: channels_for(options.model_copy(update=unchosen))


def _only_intervals(channel: Channel) -> Readings:
    return without_totals(channel.read())


def _read_load(
    opened: _Opener,
    options: MeterOptions,
    source: str,
    check: Callable[[Remarks], None] | None = None,
) -> Load:
    channels_for = _remembering(opened, source)

    def read(options: MeterOptions) -> Load:
        remarks = Remarks()
        load = _load_of(channels_for(options), options, source, remarks)
        if check:
            check(remarks)
        return load

    return asking_all(read, options)


def _load_of(channels: list[Channel], options: MeterOptions, source: str, remarks: Remarks) -> Load:
    if options.time_zone:
        zone_named(options.time_zone)
    choice = choose(channels, options, source, remarks)
    load = _with_gaps(choice, Placer(options, source, remarks))
    if options.year is not None:
        load = calendar_year(load, options.year)
        remarks.notes += load.notes
    if np.isnan(load.import_kw).all():
        raise InputError(
            Problem(source, "No interval has a reading.", "Check the year and columns.")
        )
    load = load.part(without_long_ends(np.isnan(load.import_kw), load.step_seconds))
    gaps = Gaps(load.starts, load.step_seconds, np.isnan(load.import_kw))
    remarks.findings[:0] = gaps.findings(PEAK_MAY_BE_MISSING)
    load = with_gaps_filled(load, gaps.missing)
    if remarks.findings:
        remarks.word_findings(_billed_times(load, options.year))
    warnings = dict.fromkeys([*remarks.warnings, *doubts_about(load)])
    return replace(load, notes=tuple(dict.fromkeys(remarks.notes)), warnings=tuple(warnings))


def _billed_times(load: Load, year: int | None) -> Callable[[Ints], Bools] | None:
    """What tells the times of the billed year. None if all the readings are billed."""
    if year is not None:
        wanted = np.datetime64(str(year))
        return lambda stamps: stamps.astype("datetime64[s]").astype("datetime64[Y]") == wanted
    years = full_years(load)
    if not years or len(years[-1]) == len(load):
        return None
    return lambda stamps: stamps >= years[-1].starts[0].astype(np.int64)


def with_gaps_filled(load: Load, missing: Bools) -> Load:
    """The load with stand-ins in the `missing` intervals, which are marked as filled."""
    if not missing.any():
        return load
    net_kw = Gaps(load.starts, load.step_seconds, missing).filled(load.net_kw)
    import_kw = np.where(missing, np.maximum(net_kw, 0), load.import_kw)
    export_kw = np.where(missing, np.maximum(-net_kw, 0), load.export_kw)
    return replace(load, import_kw=import_kw, export_kw=export_kw, filled=missing)


def _with_gaps(choice: Choice, placer: Placer) -> Load:
    """The chosen channels as one load, whose import is NaN where it has no reading."""
    first, *others = choice.load
    unit = unit_of_load(first, [*others, *choice.export, *choice.generation], placer)
    noted_unit(first, Role.IMPORT, unit, placer)
    interval_grid, drawn_kw = placer.first(first, unit)
    is_negative = (drawn_kw < 0).any() and not (drawn_kw > 0).any()
    if not others and first.role in (Role.IMPORT, Role.CONSUMPTION) and is_negative:
        drawn_kw = np.abs(drawn_kw)
        placer.remarks.warnings.append(
            f'"{first.name}" is never positive, so its negative readings are taken as import.'
        )
    for channel in others:
        drawn_kw = drawn_kw + _added(channel, Role.IMPORT, unit, interval_grid, placer, drawn_kw)
    fed_kw, made_kw = (
        sum(
            (
                _outflow(_added(each, role, unit, interval_grid, placer, drawn_kw))
                for each in channels
            ),
            np.zeros(interval_grid.count),
        )
        for role, channels in ((Role.EXPORT, choice.export), (Role.GENERATION, choice.generation))
    )
    # Some files leave the import blank while the site exports.
    net_kw = np.where(np.isnan(drawn_kw) & (fed_kw > 0), 0, drawn_kw) - made_kw
    starts = interval_grid.starts()
    if (drawn_kw < 0).any():
        placer.remarks.notes.append("Negative readings are taken as export.")
    # A file with an export column may show the same export again as negative import.
    export_kw = np.maximum(np.maximum(-net_kw, 0), fed_kw)
    return Load(starts, interval_grid.step, np.maximum(net_kw, 0), export_kw, placer.source)


def _outflow(power_kw: Floats) -> Floats:
    """Export and generation are positive, whichever sign the file gives them."""
    return np.maximum(-power_kw if power_kw.sum() < 0 else power_kw, 0)


def _added(
    channel: Channel,
    role: Role,
    usual_unit: str,
    interval_grid: IntervalGrid,
    placer: Placer,
    drawn_kw: Floats,
) -> Floats:
    """A further channel's kW on the first channel's intervals, with 0 where it has no reading."""
    power_kw = placer.beside(interval_grid, channel, noted_unit(channel, role, usual_unit, placer))
    is_blank = np.isnan(power_kw) & ~np.isnan(drawn_kw)

    def worded(among: Bools) -> Remark | None:
        count = int((is_blank & among).sum())
        text = f'"{channel.name}" is taken as zero in {counted(count, "blank interval")}.'
        return Remark(text, is_warning=role is not Role.EXPORT) if count else None

    if is_blank.any():
        placer.remarks.findings.append(
            MeterFinding(interval_grid.starts().astype(np.int64), worded)
        )
    return np.nan_to_num(power_kw)
