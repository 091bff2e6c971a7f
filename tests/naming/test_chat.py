import pytest

from sddm_spark import UserError
from sddm_spark.naming.chat import KEY, TRIES, Chat, Unusable
from sddm_spark.naming.prompts import name_and_sentence
from tests.commands import free_port
from tests.naming.conftest import reply

SECRET = "sk-0123456789abcdef"


def test_rate_limits_faults_silence_and_broken_replies_are_waited_out(endpoint, waits):
    def silent(handler):
        handler.rfile.read()  # until the client hangs up

    cut_short = 200, '{"choi', {"Content-Length": 100}
    endpoint.script = [(429, "", {"Retry-After": "7"}), (503, "", {}), silent, lambda _: None, cut_short, "at last"]
    assert Chat(endpoint.url, timeout=0.5).reply({}) == "at last"
    assert waits[:5] == [7, 4, 8, 16, 32]


def test_a_lasting_fault_is_reported_without_the_key(endpoint, waits, monkeypatch, caplog):
    monkeypatch.setenv(KEY, f"{SECRET}\n")
    endpoint.script = [(500, f"no luck, {SECRET}\x1b[2J", {"Retry-After": "99999"})] * TRIES
    with pytest.raises(UserError, match=r"HTTP 500 \(no luck, \[key\] \[2J\)") as raised:
        Chat(endpoint.url).reply({})
    assert waits == [60] * (TRIES - 1)
    assert endpoint.headers[0]["Authorization"] == f"Bearer {SECRET}"
    assert SECRET not in caplog.text + str(raised.value)


@pytest.mark.parametrize(("status", "cure"), [(401, KEY), (404, "--llm"), (307, "redirects"), (302, "redirects")])
def test_what_waiting_cannot_mend_is_reported_at_once_and_nothing_goes_elsewhere(
    endpoint, elsewhere, monkeypatch, status, cure
):
    monkeypatch.setenv(KEY, SECRET)
    for name in "http_proxy", "HTTP_PROXY":
        monkeypatch.setenv(name, elsewhere.url)
    for name in "no_proxy", "NO_PROXY":
        monkeypatch.delenv(name, raising=False)
    endpoint.script = [(status, "", {"Location": elsewhere.url})]
    with pytest.raises(UserError, match=cure):
        Chat(endpoint.url).reply({})
    assert (len(endpoint.bodies), elsewhere.bodies) == (1, [])


def test_a_server_that_is_not_running_is_not_waited_for(waits):
    with pytest.raises(UserError, match="Cannot reach"):
        Chat(f"http://127.0.0.1:{free_port()}").reply({})
    assert not waits


def test_an_address_may_be_whole_and_keeps_its_query_to_itself(endpoint):
    for ending in "/", "/chat/completions", "?version=2", "/m/invocations":
        (chat := Chat(endpoint.url + ending)).reply({})
        assert "?" not in chat.address
    assert endpoint.paths == [*["/v1/chat/completions"] * 2, "/v1/chat/completions?version=2", "/v1/m/invocations"]
    assert "Authorization" not in endpoint.headers[0]


@pytest.mark.parametrize(
    "url", ["localhost:80", "file:///v1", "http://", "http://localhost:x", "http://u:hunter2@localhost", "", None]
)
def test_a_bad_address_is_refused_and_not_quoted(url):
    with pytest.raises(UserError, match="--endpoint") as raised:
        Chat(url)
    assert "hunter2" not in str(raised.value)


def test_a_bad_key_is_refused_and_not_quoted(endpoint, monkeypatch):
    monkeypatch.setenv(KEY, f"{SECRET}\nmore")
    with pytest.raises(UserError, match=KEY) as raised:
        Chat(endpoint.url)
    assert SECRET not in str(raised.value)


def test_a_reply_may_come_in_parts_but_must_be_a_completion(endpoint):
    endpoint.script = [[{"type": "reasoning"}, {"type": "text", "text": "so"}], (200, "<html>", {}), None]
    assert Chat(endpoint.url).reply({}) == "so"
    for _ in range(2):
        with pytest.raises(Unusable):
            Chat(endpoint.url).reply({})


def test_a_name_is_taken_from_among_reasoning_and_fences_as_one_printable_line():
    wrapped = (
        f"<think>{reply('No')}</think>Here {{it}} is:\n```json\n" + reply("Sea\x1b\n\u202elaw", "A\ud800b") + "```"
    )
    assert name_and_sentence(wrapped) == ("Sea law", "A b")
    for useless in "", "[1]", reply(""), reply("..."), reply("x" * 81), reply(["a"]), '{"a":' * 5000:
        with pytest.raises(Unusable):
            name_and_sentence(useless)
