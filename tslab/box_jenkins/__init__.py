"""Part III: Box-Jenkins."""

__all__: list[str] = []
