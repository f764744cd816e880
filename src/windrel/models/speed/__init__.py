"""The forecast of the speed itself."""
