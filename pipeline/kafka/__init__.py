"""All that knows Kafka's protocol, or a private name of aiokafka, kafka-python or Faust.

Records come in through `partition.py` and `fetch.py`, and leave through `outbox.py` and
`transactions.py`.
"""
