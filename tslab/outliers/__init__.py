"""Additive and innovation outliers."""

from tslab.outliers.detection import detect_outliers
from tslab.outliers.scores import madn
from tslab.outliers.study import outlier_study

__all__ = ["detect_outliers", "madn", "outlier_study"]
