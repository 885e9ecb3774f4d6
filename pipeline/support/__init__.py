"""What the other folders lean on, and which knows nothing of parsing."""
