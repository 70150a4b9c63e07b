"""The Controller study: what a battery saves without foresight, under each kind of controller.

`study` asks `realism` for the figures, and replays the metered years. `result` holds what is
reported.
"""
