"""Updates in; changes, rejects and journal out. No broker, no asyncio. Start at `engine.py`."""
