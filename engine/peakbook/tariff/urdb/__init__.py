"""Import of tariffs from the OpenEI Utility Rate Database (URDB).

Begin with `read_urdb` in `convert.py`, which turns a record into the rows of a `Tariff` and warns
of whatever it leaves out. `record.py` opens the JSON, and reads its fields under any of their
spellings.
"""
