"""From labelled minutes to a person's measures, under a Protocol."""
