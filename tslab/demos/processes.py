"""Demos."""

__all__: list[str] = []
