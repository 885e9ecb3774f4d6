"""Treegraft inside other libraries."""
