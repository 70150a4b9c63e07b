"""The tariff of another workbook, so that one typed tariff serves many sites.

Begin with `reading`, through which `--tariff`, Import tariff and Python all come. `source_file`
recognises and opens the other workbook, `site_figures` keeps one site's figures from another's
bill, and `importing` puts the tariff into a workbook.
"""
