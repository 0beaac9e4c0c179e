"""The virtual user: it watches the hand, decides, and contracts by replaying a recording."""
