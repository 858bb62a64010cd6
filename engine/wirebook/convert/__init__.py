"""Rewrites a feed in another format, through the book mappings of both. See docs/converting.md."""

from ._convert import check_conversion, convert
from ._report import ConversionError, Report

__all__ = ["ConversionError", "Report", "check_conversion", "convert"]
