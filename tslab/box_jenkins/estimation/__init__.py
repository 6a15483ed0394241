"""Fitting, checking and forecasting with ARIMA models."""

__all__: list[str] = []
