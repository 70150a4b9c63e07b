"""The ways in: the command line, the ribbon's buttons, the cell functions and the installer.

Each is a thin caller of `peakbook_sheets` and `peakbook`. Begin with `cli`, the command line.
`buttons` is what a ribbon button runs, and `live` lets it read and write the workbook that is open
in Excel. `functions` has the cell functions, `xlam` builds the add-in file, and `setup` installs
and checks it. `faults` tells the user of a fault in Peakbook itself.
"""
