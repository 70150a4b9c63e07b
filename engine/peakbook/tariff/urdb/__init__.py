"""Import of tariffs from the OpenEI Utility Rate Database (URDB).

Begin with `read_urdb` in `convert.py`, which turns a record into the rows of a `Tariff`. It takes
them from `energy.py` and `demand.py`, whose periods come from `schedules.py`. `left_out.py` warns
of the rest. `record.py` opens the JSON, and reads its fields under any of their spellings.
"""
