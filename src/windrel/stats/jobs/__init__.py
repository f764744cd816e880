"""How long a job waits for its weather. The windows and the access both count it here."""
