"""What is on the topics and the routes: types, readers and writers. Start at `reader.py`."""
