"""Private. Ways to find schedules. None of them yields a bound."""
