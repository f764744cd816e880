"""What every layer uses: series, states, sojourns, errors, limits and storage."""
