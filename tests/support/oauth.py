"""OAuth tokens that Kafka's built-in validator accepts, and settings for a listener named OAUTH."""

import base64
import json
import time

BROKER_PROPERTIES = {
    "sasl.enabled.mechanisms": "OAUTHBEARER",
    "listener.name.oauth.oauthbearer.sasl.jaas.config": (
        "org.apache.kafka.common.security.oauthbearer.OAuthBearerLoginModule required "
        'unsecuredLoginStringClaim_sub="broker" unsecuredValidatorRequiredScope="kafka";'
    ),
    "connections.max.reauth.ms": 3_600_000,
}


def token(life=3600, scope="kafka"):
    """An unsigned JWT."""
    parts = [{"alg": "none"}, {"sub": "colorist", "scope": scope, "exp": time.time() + life}]
    encoded = (base64.urlsafe_b64encode(json.dumps(part).encode()).rstrip(b"=") for part in parts)
    return b".".join([*encoded, b""]).decode()
