"""What activities and exercises share: labelled windows, models and their evaluation."""
