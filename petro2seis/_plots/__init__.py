"""Pictures of results, synthetics and maps."""
