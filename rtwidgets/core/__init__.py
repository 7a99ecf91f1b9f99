"""Cases, generation times, the estimator base and its result. No UI and no method."""
