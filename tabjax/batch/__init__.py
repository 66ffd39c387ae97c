"""Many inputs: finding, naming, records and summaries. No flags and no printing."""
