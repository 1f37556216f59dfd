"""Readers: files in, labelled objects out."""

from discardkit.readers.description import read_stock
from discardkit.readers.lowestoft import read_at_age, read_surveys

__all__ = ["read_at_age", "read_stock", "read_surveys"]
