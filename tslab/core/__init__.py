"""What every method stands on: input checks, the time index, step tables and results."""
