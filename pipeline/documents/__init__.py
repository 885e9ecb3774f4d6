"""Files and rows in, text with offsets out: tables, markup, subtitles and Word files."""
