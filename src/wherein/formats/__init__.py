"""Filters as data: dicts, legacy dicts and text."""
