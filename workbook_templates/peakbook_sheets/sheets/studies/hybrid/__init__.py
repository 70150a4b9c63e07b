"""The sheets of the hybrid study: a battery with supercapacitors, on one-second data."""
