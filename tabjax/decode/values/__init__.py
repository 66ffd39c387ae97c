"""Text to numbers, dates and currencies. Nothing here knows of networks."""
