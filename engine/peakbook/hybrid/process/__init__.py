"""A recorded process as a year of load.

`schedule` repeats the recording through the working hours without holding a year of seconds.
`billing` gives what the tariff charges for it, and the periods in which shaving pays. `synthetic`
makes the examples' recordings.
"""
