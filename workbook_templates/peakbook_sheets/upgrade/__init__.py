"""Giving an older workbook today's sheets and inputs: `peakbook upgrade`, and its button.

The user's file is kept, and only Peakbook's own sheets in it are replaced. So the user's sheets,
macros, pivot tables and links come along without being understood. Each filled cell of a replaced
sheet is either recognised as Peakbook's own, or carried to the new sheet, or listed.

Begin with `steps`, which runs the whole upgrade. `ownership` tells Peakbook's sheets, names and
tables from the user's, with the help of `fingerprints`, which knows every release's template.
`fresh_sheets` prepares today's template and swaps it in. `tables` pairs old and new table columns,
`alignment` the other cells of a sheet, and `addresses` joins both into one map from old cells to
new. `formulas` rewrites references by that map. `cells` carries what cells hold, and `attachments`
what lies on top of them, such as comments and charts. `report` is what the user is told.
"""
