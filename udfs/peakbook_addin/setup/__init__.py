"""Installing the add-in for one user, removing it, and finding what is wrong with it.

Begin with `installer`. `machine` describes the user's computer and where each file goes on it.
`doctor` checks an installation from a terminal, and `self_test` checks it from inside Excel. Both
solve the small case in `known_case`.
"""
