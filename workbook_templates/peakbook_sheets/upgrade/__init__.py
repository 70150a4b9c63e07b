"""Giving an older workbook today's sheets and inputs: `peakbook upgrade`, and its button.

The user's file is kept, and only Peakbook's own sheets in it are replaced. So the user's sheets,
macros, pivot tables and links come along without being understood. Each filled cell of a replaced
sheet is either recognised as Peakbook's own, or carried to the new sheet, or listed.

Begin with `steps`, which runs the whole upgrade. `ownership` tells Peakbook's sheets, names and
tables from the user's, with the help of `fingerprints`, which knows every release's template.
`fresh_sheets` prepares today's template and swaps it in. `tables` pairs old and new table columns,
and `alignment` rows and columns. From those, `sheet_map` says where each cell of one sheet goes,
and `addresses` where any range of the workbook does. `formulas` rewrites references by that map,
and `own_parts` finds them in the user's sheets, charts and names. `cells` carries what cells hold,
`drawings` the charts and comments on top of them, `rows_and_columns` sizes and hiding, and
`sheet_features` rules, links and tables. `defaults` fills the inputs that the old workbook lacks.
`report` is what the user is told.
"""
