"""The ways in: the command line, the ribbon's buttons, the cell functions and the installer.

Each is a thin caller of `peakbook_sheets` and `peakbook`. Begin with `cli`, the command line.
`buttons` is what a ribbon button runs, and `live` lets it read and write the workbook that is open
in Excel. `warm_python` keeps Python running between presses on Windows, and `synced_folders` finds
a file that was chosen in OneDrive. `functions` has the cell functions, `xlam` builds the add-in
file, and `setup` installs and checks it. `faults` tells the user of a fault in Peakbook itself.
`xlwings_import` is the only way to xlwings, and `__main__` runs the command line.
"""
