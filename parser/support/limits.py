"""Limits on input. docs/formats.md lists them; the kernel's own are in kernel/types.h."""

MAX_WORDS = 1000
MAX_SUPERTAGS = 10_000
MAX_DEPTH = 10_000
MAX_LINE = 32 * 1024 * 1024
MAX_NESTING = 100  # of a grammar's trees and feature structures
MAX_ALTERNATIVES = 4096  # of one guard
