"""What a Dataset is: its kind, axes, dates and states. No files, and no rock."""
