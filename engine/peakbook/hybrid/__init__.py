"""The Hybrid study: a battery and supercapacitors for a process with short, sharp peaks.

It works on a recording at about one second, by simulation and search, and shares only the tariff
and the finance with the other studies. Begin with `study`. `inputs` and `modules` declare what the
user gives, `process/` lays the recording over a year and bills it, `equipment/` models the
hardware, and `design/` searches for the best. `analysis` describes the load before any design is
tried, `messages` words the verdict, and `result` holds what is reported. Numbers of equations and
figures are those of Peláez et al.; see docs/methods/pelaez.md.
"""
