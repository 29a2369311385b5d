"""The schedulers on which a run computes."""
