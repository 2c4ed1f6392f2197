"""Each mistake in the security settings has its own one-line error message."""

import pytest

from pipeline import BrokerError, SettingsError
from pipeline.kafka.probe import check_broker
from tests.pipeline.security.secure_broker import SECRET
from tests.support.certificates import Authority


def assert_fails(settings, message, kind=BrokerError):
    with pytest.raises(kind, match=message) as failure:
        check_broker(settings)
    assert "\n" not in str(failure.value)
    assert SECRET not in str(failure.value)


@pytest.mark.parametrize(
    ("way", "mistake", "message"),
    [
        ("TLS", {"security_protocol": "PLAINTEXT"}, "speaks TLS: set security_protocol to SSL"),
        ("PLAIN", {"security_protocol": "SASL_PLAINTEXT"}, "speaks TLS: .* to SASL_SSL"),
        ("PLAIN", {"security_protocol": "SSL"}, "want a login, .* to SASL_SSL"),
        ("TLS", {"ssl_cafile": ""}, "untrusted certificate .*: set ssl_cafile"),
        ("mutual TLS", {"ssl_certfile": "", "ssl_keyfile": ""}, "wants a client certificate"),
        ("PLAIN", {"sasl_password": SECRET + "x"}, "refused the PLAIN login of 'root'"),
        ("SCRAM-SHA-512", {"sasl_password": SECRET + "x"}, "refused the SCRAM-SHA-512 login"),
        ("SCRAM-SHA-256", {"sasl_username": "nobody"}, "login of 'nobody': check sasl_username"),
    ],
)
def test_what_the_broker_turns_down(broker, way, mistake, message):
    assert_fails(broker.settings(way, **mistake), message)


def test_the_wrong_listener(broker):
    assert_fails(broker.settings("TLS", broker=broker.address), "does not speak TLS")
    assert_fails(broker.settings("PLAIN", broker=broker.listener("TLS")), "no SASL login: .* SSL$")
    clear = {"broker": broker.listener("CLEAR"), "security_protocol": "SASL_PLAINTEXT"}
    assert_fails(broker.settings("PLAIN", **clear), "set sasl_mechanism to SCRAM-SHA-256$")
    check_broker(broker.settings("SCRAM-SHA-256", **clear))


def test_a_name_that_is_not_in_the_certificate(broker):
    by_name = broker.listener("TLS").replace("127.0.0.1", "localhost")
    assert_fails(broker.settings("TLS", broker=by_name), "connect by a name that is in it")


def test_a_client_certificate_of_another_authority(broker, tmp_path):
    certificate, key = map(str, Authority(tmp_path, "other").issue("root"))
    settings = broker.settings("mutual TLS", ssl_certfile=certificate, ssl_keyfile=key)
    assert_fails(settings, "refused the client certificate")
    assert_fails(broker.settings("mutual TLS", ssl_keyfile=key), "not this cert", SettingsError)


@pytest.mark.parametrize(
    ("way", "mistake", "message"),
    [
        ("TLS", {"ssl_cafile": "missing.pem"}, "ssl_cafile missing.pem: No such file"),
        ("TLS", {"ssl_cafile": __file__}, "holds no PEM certificate"),
        ("mutual TLS", {"ssl_password_file": ""}, "the key is encrypted"),
        ("mutual TLS", {"ssl_password": SECRET + "x"}, "set the right ssl_password"),
        ("mutual TLS", {"ssl_keyfile": "missing.key"}, "missing.key: No such file"),
        ("mutual TLS", {"ssl_certfile": __file__}, "must be PEM"),
        ("mutual TLS", {"ssl_certfile": ""}, "set ssl_certfile too"),
        ("PLAIN", {"sasl_password": ""}, "needs a login"),
    ],
)
def test_what_cannot_work_at_all(broker, way, mistake, message):
    assert_fails(broker.settings(way, **mistake), message, SettingsError)
