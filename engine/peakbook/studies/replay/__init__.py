"""The Controller study: what a battery saves without foresight.

`study` chooses the controller's margins and replays it through many years, which `drawn_years`
makes from the site's own days as `inputs` asks. `earnings` bills each year and values it over the
battery's life. `result` holds what is reported.
"""
