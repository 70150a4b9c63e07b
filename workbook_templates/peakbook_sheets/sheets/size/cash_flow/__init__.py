"""The Cash flow sheet: `peakbook.finance` again, in formulas that work without Python."""
