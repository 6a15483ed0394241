"""Part II: regression for time series."""

__all__: list[str] = []
