"""Limits on input. docs/formats.md lists them; the kernel's own are in kernel/types.h."""

MAX_WORDS = 1000
MAX_SUPERTAGS = 10_000
MAX_DEPTH = 10_000
MAX_LINE = 32 * 1024 * 1024
MAX_CELL = MAX_LINE  # characters in a row of a table
MAX_CSV_ROW = 10_000_000  # characters; its parser takes far more memory
MAX_PAGE = MAX_LINE  # characters of HTML or of subtitles, which are read whole
MAX_MARKDOWN = 4 * 1024 * 1024  # characters; its parser takes far more memory
MAX_UNPACKED = 64 * 1024 * 1024  # bytes of a Word document's XML
MAX_NESTING = 100  # of a grammar's trees and feature structures
MAX_ALTERNATIVES = 4096  # of one guard
MAX_REDUCTION_STEPS = 1_000_000  # for the meaning of one derivation
MAX_LISTED_DERIVATIONS = 100_000  # where trees can only be counted by listing their derivations
