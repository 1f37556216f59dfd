import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from discardkit.cli import main
from discardkit.datasets import registry
from discardkit.errors import ChecksumError, DataError

CONTENT = b"fish " * 1000


def public(path):
    return registry.PublicFile("owner/repo", "abc", path, hashlib.sha256(CONTENT).hexdigest())


@pytest.fixture
def server(monkeypatch, tmp_path):
    """A loopback host whose behaviour depends on the file's name. Gives the paths asked for."""
    asked, released = [], threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            name = self.path.rpartition("/")[2]
            if name == "hang":
                released.wait(30)
            elif name == "absent":
                self.send_error(404)
            else:
                self.send_response(200)
                self.send_header("Content-Length", str(len(CONTENT)))
                self.end_headers()
                self.wfile.write(
                    {"short": CONTENT[:99], "wrong": CONTENT.upper()}.get(name, CONTENT)
                )

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as host:
        threading.Thread(target=host.serve_forever, args=(0.01,)).start()
        monkeypatch.setenv("DISCARDKIT_HOST", f"http://127.0.0.1:{host.server_port}")
        monkeypatch.setenv("DISCARDKIT_CACHE", str(tmp_path))
        monkeypatch.delenv("DISCARDKIT_DATA", raising=False)
        yield asked
        released.set()
        host.shutdown()


def test_a_file_is_downloaded_once_and_again_if_damaged(server):
    file = public("a b/good")
    assert file.fetch().read_bytes() == file.fetch().read_bytes() == CONTENT
    assert server == ["/owner/repo/abc/a%20b/good"]
    file.location.write_bytes(b"edited")
    assert file.fetch().read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("name", "cause"),
    [("wrong", "wrong checksum"), ("short", "cut short"), ("absent", "404"), ("hang", "no answer")],
)
def test_a_bad_download_says_why_and_keeps_nothing(server, tmp_path, monkeypatch, name, cause):
    if name == "hang":
        monkeypatch.setattr(registry, "PATIENCE", 0.3)
    with pytest.raises(DataError, match=cause):
        public(name).fetch()
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_a_mirror_replaces_the_network_and_is_checked(server, tmp_path, monkeypatch):
    monkeypatch.setenv("DISCARDKIT_DATA", str(tmp_path))
    with pytest.raises(DataError, match="is missing"):
        public("good").fetch()
    (tmp_path / "owner/repo").mkdir(parents=True)
    (tmp_path / "owner/repo/good").write_bytes(CONTENT)
    assert public("good").fetch() == tmp_path / "owner/repo/good"
    (tmp_path / "owner/repo/good").write_bytes(b"edited")
    with pytest.raises(ChecksumError):
        public("good").fetch()
    assert not server


def test_the_data_command_fails_cleanly_on_a_wrong_file(server, capsys):
    assert main(["data", "list", "cod-6a"]) == 0
    assert "0 of 6 files" in capsys.readouterr().out
    assert main(["data", "fetch", "cod-6a"]) == 1
    assert "wrong checksum" in capsys.readouterr().err
    assert main(["data", "fetch", "cod-6b"]) == 2


def test_every_pinned_file_matches_the_mirror(mirror):
    files = [file for group in registry.datasets().values() for file in group.files]
    assert files
    assert [file.path for file in files if not file.is_intact()] == []
