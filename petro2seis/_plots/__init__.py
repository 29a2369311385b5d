"""Maps, sections and logs of results, synthetics and horizon maps. The report draws with these."""
