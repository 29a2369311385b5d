"""A result along a well, beside the logs of that well."""
