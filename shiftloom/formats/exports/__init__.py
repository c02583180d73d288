"""Private. Schedules for other programs: tables, workbooks and calendars."""
