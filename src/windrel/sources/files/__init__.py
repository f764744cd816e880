"""Reading the files that users bring: find the table, the time, the speed and the unit."""
