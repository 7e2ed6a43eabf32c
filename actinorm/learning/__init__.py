"""Forests and networks as plain arrays: trained by scikit-learn or torch, run without them."""
