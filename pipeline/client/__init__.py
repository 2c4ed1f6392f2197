"""Publishing updates and subscribing to their results, on kafka-python. Start at `client.py`."""

from pipeline.client.async_client import AsyncClient
from pipeline.client.async_readers import AsyncLiveColors, AsyncSubscription
from pipeline.client.client import Client
from pipeline.client.follow import LiveColors
from pipeline.client.subscription import Subscription

__all__ = [
    "AsyncClient",
    "AsyncLiveColors",
    "AsyncSubscription",
    "Client",
    "LiveColors",
    "Subscription",
]
