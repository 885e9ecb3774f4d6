"""As much of the Hugging Face hub as a download uses, on loopback."""

import hashlib
import json
import os
import re
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

ROUTE = re.compile(
    r"(?:/api/models)?/(?P<name>[^/]+/[^/]+)"
    r"(?:/(?P<kind>revision|tree|resolve)/(?P<revision>[^/]+)(?:/(?P<file>.+))?)?"
)


class Hub(ThreadingHTTPServer):
    def __init__(self, cache):
        super().__init__(("127.0.0.1", 0), Handler)
        self.repositories, self.requests, self.withheld = {}, [], set()
        self.gated = set()
        self.environment = {key: os.environ[key] for key in os.environ if not key.startswith("HF_")}
        self.environment |= {
            "HF_ENDPOINT": f"http://127.0.0.1:{self.server_port}",
            "HF_HOME": str(cache),
            "HF_HUB_DISABLE_TELEMETRY": "1",
            "NO_PROXY": "127.0.0.1",
        }

    def push(self, name, folder, branch="main"):
        """Publish a folder's files, and give their commit."""
        paths = sorted(path for path in folder.rglob("*") if path.is_file())
        files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
        commit = digest(b"".join(files.values()))
        self.repositories.setdefault(name, {}).update(
            dict.fromkeys((branch, commit), (commit, files))
        )
        return commit


def digest(content):
    return hashlib.sha1(content).hexdigest()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        route = ROUTE.fullmatch(urlsplit(self.path).path)
        if not route or route["name"] not in self.server.repositories:
            return self.answer(404, {}, {"X-Error-Code": "RepoNotFound"})
        revisions = self.server.repositories[route["name"]]
        if (revision := unquote(route["revision"] or "main")) not in revisions:
            return self.answer(404, {}, {"X-Error-Code": "RevisionNotFound"})
        commit, files = revisions[revision]
        listing = [
            {
                "type": "file",
                "path": name,
                "rfilename": name,
                "size": len(data),
                "oid": digest(data),
            }
            for name, data in files.items()
        ]
        if route["kind"] == "tree":
            return self.answer(200, listing)
        if route["kind"] != "resolve":
            return self.answer(200, {"id": route["name"], "sha": commit, "siblings": listing})
        if route["name"] in self.server.gated:
            return self.answer(401, {}, {"X-Error-Code": "GatedRepo"})
        if (file := unquote(route["file"])) not in files.keys() - self.server.withheld:
            return self.answer(403, {})
        headers = {"X-Repo-Commit": commit, "ETag": f'"{digest(files[file])}"'}
        return self.answer(200, files[file], headers)

    do_HEAD = do_GET

    def answer(self, status, content, headers=None):
        body = content if isinstance(content, bytes) else json.dumps(content).encode()
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **(headers or {})}.items():
            self.send_header(name, value)
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def mock_hub(cache):
    """A hub, which a command uses if it runs in the hub's ``environment``."""
    with Hub(cache) as hub:
        threading.Thread(target=hub.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield hub
        finally:
            hub.shutdown()
