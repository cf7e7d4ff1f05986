"""Running a script: its folder, its guard and its process."""
