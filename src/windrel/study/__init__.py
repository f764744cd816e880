"""Study files: their settings, their sites and their validation."""
