import socket

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scorefollowd.errors import UserError
from scorefollowd.monitor.guard import Guard, same_origin

TOKEN = "long enough"


@pytest.mark.parametrize(
    ("header", "at_home", "in_the_hall"),
    [
        ("127.0.0.1:9080", True, True),
        ("LocalHost:9080", True, True),
        ("[::1]:9080", True, True),
        ("localhost", True, True),
        ("192.0.2.7:9080", False, True),
        ("[2001:db8::7]:9080", False, True),
        (f"{socket.gethostname().partition('.')[0]}.local:9080", False, True),
        ("other.example:9080", False, False),
        ("127.0.0.1.other.example:9080", False, False),
        ("localhost.other.example", False, False),
        ("localhost:9080@other.example", False, False),
        ("localhost:9080; script-src *", False, False),
        ("", False, False),
    ],
)
def test_host_headers(header, at_home, in_the_hall):
    assert Guard("127.0.0.1", None).knows_host(header) is at_home
    assert Guard("0.0.0.0", TOKEN).knows_host(header) is in_the_hall


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.0.2.7", "desk.example", ""])
@pytest.mark.parametrize("token", [None, "", "1234"])
def test_any_address_but_loopback_needs_a_token(host, token):
    with pytest.raises(UserError, match="token"):
        Guard(host, token)


@pytest.mark.parametrize("origin", ["null", "", "http://other.example", "http://127.0.0.1:9081", "http://127.0.0.1"])
def test_other_origins(origin):
    assert not same_origin(origin, "127.0.0.1:9080")


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.text(st.characters()) | st.sampled_from([TOKEN, TOKEN[:-1], TOKEN + " ", TOKEN.upper(), "\udc80"]))
def test_only_the_token_itself_is_accepted(text):
    assert Guard("0.0.0.0", TOKEN).accepts_token(text) is (text == TOKEN)
