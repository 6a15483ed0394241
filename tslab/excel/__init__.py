"""Results as Excel workbooks. `to_excel` and `worksheet` load this package when they are first used."""
