"""A graph's stored form: its journal, its snapshot, and their replay. Start at `journal.py`."""
