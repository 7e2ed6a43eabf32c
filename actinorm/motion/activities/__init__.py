"""Daily activities: three methods that share a manifest, a model file and an evaluation."""
