"""What exists only for the files of older releases. Each module names the release."""
