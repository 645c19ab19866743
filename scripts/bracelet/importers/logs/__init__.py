"""Reading other loggers' files, from text to recordings.

`finding` lists the files, `header` finds the table in one, `choosing` says which column is which,
and `sheet` holds the numbers. `log` settles their times, units and takes, and `rendering` resamples
each take. What was understood on the way goes into a `report`.
"""
