import io
import tarfile
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


def archive(files, top="UD_English-EWT-r2.16/", others=()):
    output = io.BytesIO()
    with tarfile.open(fileobj=output, mode="w:gz") as tar:
        for name, text in files.items():
            member = tarfile.TarInfo(top + name)
            member.size = len(text.encode())
            tar.addfile(member, io.BytesIO(text.encode()))
        for member in others:
            tar.addfile(member)
    return output.getvalue()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        body = self.server.archives.get(self.path.removeprefix("/moved"))
        fault = self.server.faults.pop(0) if self.server.faults else None
        if isinstance(fault, threading.Barrier):
            fault.wait(30)
        if body is None or isinstance(fault, int):
            self.send_error(fault or 404)
        elif fault == "busy":
            self.send_response(429)
            self.send_header("Retry-After", "37")
            self.end_headers()
        elif fault != "no answer":
            self.send_response(302 if fault == "redirect" else 200)
            self.send_header("Location", f"/moved{self.path}")
            half = body[: len(body) // 2]
            header, body = {
                "cut": (("Content-Length", len(body)), half),
                "cut chunk": (("Transfer-Encoding", "chunked"), b"%x\r\n%s" % (len(body), half)),
                "cut end": (("Connection", "close"), body[:-3]),
                "checksum": (("Connection", "close"), body[:-8] + bytes(4) + body[-4:]),
                "web page": (("Connection", "close"), b"<html>Sign in to this network</html>"),
            }.get(fault, (("Content-Length", len(body)), body))
            self.send_header(*header)
            self.end_headers()
            self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def mirror(monkeypatch, tmp_path, files):
    """Serve these files as EWT. The server is the mirror for everything, so that no test can reach a real host."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.faults, server.url = [], [], f"http://127.0.0.1:{server.server_port}"
        server.archives = {"/UD_English-EWT/archive/refs/tags/r2.16.tar.gz": archive(files)}
        monkeypatch.setenv("DPTK_UD_MIRROR", server.url)
        monkeypatch.setenv("HF_ENDPOINT", server.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("DPTK_DATA_DIR", str(tmp_path / "data"))
        monkeypatch.setattr("dptk.files.downloads._PAUSES", (0, 0))
        monkeypatch.chdir(tmp_path)
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield server
        finally:
            server.shutdown()
