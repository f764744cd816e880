"""A turbine's log, in any of its forms, as one table of entries."""
