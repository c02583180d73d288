"""The rules on a sequence of days that no sum can say, built into a `TourGraph`."""
