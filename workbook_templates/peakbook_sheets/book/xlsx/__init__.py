"""The port's adapter for a closed xlsx file, which edits its XML and leaves the rest alone."""
