"""Private. The steps from a staff list's headings and cells to the fields of an employee."""
