"""The neural tagger: encoders, network, training and the saved format."""
