"""The `peakbook` command line.

Begin with `app`, which lists the commands and turns errors into exit codes. `size` has `demo` and
`size`, `workbook` has `new`, `run` and `upgrade`, and `installation` has `install`, `uninstall` and
`doctor`. `quote`, `estimate`, `bill`, `inspect`, `decide` and `portfolio` each have the command of
that name. `options` has the options that several commands share, and `terminal` prints results and
progress. `repeat` ends a refusal that asks for flags with the command to run again.
"""
