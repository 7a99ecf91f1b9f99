"""The reports that will probably follow an estimate, whichever method made it."""
