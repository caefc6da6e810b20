"""As much of S3 as deltalake needs for small tables, in memory and on the loopback address."""

import hashlib
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlsplit
from xml.sax.saxutils import escape


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    @property
    def key(self):
        return unquote(urlsplit(self.path).path).partition("/bucket/")[2]

    def do_PUT(self):
        content = self.rfile.read(int(self.headers["Content-Length"]))
        with self.server.lock:
            is_taken = self.headers["If-None-Match"] == "*" and self.key in self.server.objects
            if not is_taken:
                self.server.objects[self.key] = content
            if self.headers["If-None-Match"]:
                self.server.conditional.append(self.key)
        self._answer(412 if is_taken else 200)

    def do_GET(self):
        query = dict(parse_qsl(urlsplit(self.path).query))
        content = self.server.objects.get(self.key)
        if "list-type" in query:
            self._answer(200, self._listing(query.get("prefix", ""), query.get("start-after", "")))
        elif content is None:
            self._answer(404)
        elif self.headers["Range"]:
            first, last = self.headers["Range"].removeprefix("bytes=").split("-")
            span = range(len(content))[int(first) : int(last or len(content)) + 1] if first else None
            span = span or range(len(content))[-int(last) :]
            where = {"Content-Range": f"bytes {span[0]}-{span[-1]}/{len(content)}"}
            self._answer(206, content[span.start : span.stop], where)
        else:
            self._answer(200, content)

    do_HEAD = do_GET

    def _listing(self, prefix, after):
        entries = (
            f"<Contents><Key>{escape(key)}</Key><Size>{len(content)}</Size>"
            "<LastModified>2024-01-01T00:00:00.000Z</LastModified></Contents>"
            for key, content in sorted(self.server.objects.items())
            if key.startswith(prefix) and key > after
        )
        return f"<ListBucketResult>{''.join(entries)}</ListBucketResult>".encode()

    def _answer(self, status, content=b"", more=None):
        self.send_response(status)
        tag = hashlib.md5(self.server.objects.get(self.key, b"")).hexdigest()
        usual = {"Content-Length": len(content), "ETag": f'"{tag}"', "Last-Modified": "Mon, 01 Jan 2024 00:00:00 GMT"}
        for name, value in (usual | (more or {})).items():
            self.send_header(name, str(value))
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(content)

    def log_message(self, *_):
        pass


@contextmanager
def serving():
    """Yield the server, and settings that leave a client no other address or credentials to look for."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.objects = {}
        server.conditional = []
        server.lock = threading.Lock()
        threading.Thread(target=server.serve_forever, daemon=True).start()
        settings = {
            "AWS_ENDPOINT_URL": f"http://127.0.0.1:{server.server_port}",
            "AWS_ALLOW_HTTP": "true",
            "AWS_ACCESS_KEY_ID": "dummy",
            "AWS_SECRET_ACCESS_KEY": "dummy",
            "AWS_REGION": "us-east-1",
            "AWS_EC2_METADATA_DISABLED": "true",
        }
        try:
            yield server, settings
        finally:
            server.shutdown()
