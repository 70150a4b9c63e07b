"""A workbook that is open in Excel, reached through xlwings.

Begin with `book`, which provides `peakbook_sheets.book.port.Book`. `table` reads and resizes an
Excel table, `area` moves a rectangle of cells in bulk, and `values` turns what Excel sends into
plain Python values. Every call to Excel is slow, so all of them make as few as they can.
"""
