"""The workbooks, parsed into rows. Nothing here depends on a network or on the time of a flight."""
