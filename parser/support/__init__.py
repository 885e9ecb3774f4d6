"""What all modules lean on, and which knows nothing of trees."""
