"""The Quote study: one system at one price, with its ideal and its realistic saving.

`inputs` names the customer and, if wanted, the product and price. `study` chooses the system,
prices it and replays it under a controller.
"""
