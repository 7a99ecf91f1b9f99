"""The final counts of dates whose reports are still coming in."""
