"""Today and the next weeks: nowcasts, predictions, scenarios, and replays of the past."""
