"""Scripts that train the shipped networks and models on ../shared/data/labelled."""
