"""Part I: smoothing and decomposition."""
