"""Every path, loop or walk, under every timetable that matters, judged by the checker. Nothing is encoded."""
