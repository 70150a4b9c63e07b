"""Installing the add-in for one user, removing it, and finding what is wrong with it.

Begin with `installer`. `machine` describes the user's computer and where each file goes on it, and
`settings` tells the add-in which Python to start. `doctor` checks an installation from a terminal,
and `self_test` checks it from inside Excel. Both solve the small case in `known_case`.

The Windows zip brings its own Python. `unpack` puts that into the `program_folder`, and then runs
the same installer, which adds the files in scripts/ and the entries in `windows_menus`.
"""
