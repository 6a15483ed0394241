"""Outliers in an autoregression."""

__all__: list[str] = []
