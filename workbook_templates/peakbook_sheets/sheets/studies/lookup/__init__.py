"""The lookup table: its values, and a picker that needs no add-in."""
