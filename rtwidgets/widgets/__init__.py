"""State, controls and background work, composed from the layers below."""
