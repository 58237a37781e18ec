"""A mail server and a webhook on loopback, which misbehave when they are told to."""

import json
import time
from base64 import b64decode
from contextlib import contextmanager, suppress
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from socketserver import StreamRequestHandler, ThreadingTCPServer
from threading import Thread


@contextmanager
def running(server):
    with server:
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


class Webhook(ThreadingHTTPServer):
    """It keeps what it gets unless its status is an error. With no status it hangs up."""

    status, body, delay = 200, b"", 0

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Post)
        self.received, self.paths, self.address = [], [], f"http://127.0.0.1:{self.server_port}/hook?key=1"


class Post(BaseHTTPRequestHandler):
    def do_POST(self):
        hook, body = self.server, json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        hook.received += [] if hook.status in (404, 500) else [body]
        hook.paths.append(self.path)
        time.sleep(hook.delay)
        with suppress(OSError):
            if hook.status:
                self.send_response(hook.status)
                self.end_headers()
                self.wfile.write(hook.body)

    def log_message(self, *_):
        pass


class MailServer(ThreadingTCPServer):
    """`replies` go by the command, or by "." for the end of a mail. An empty one hangs up."""

    daemon_threads, mechanism, delay = True, "PLAIN", 0

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Conversation)
        self.replies, self.mails, self.accounts = {}, [], []

    def subjects(self, recipient):
        return [mail["Subject"] for recipients, mail in self.mails if recipient in recipients]


class Conversation(StreamRequestHandler):
    def say(self, reply):
        if not reply:
            raise ConnectionAbortedError
        self.wfile.write(f"{reply}\r\n".encode())

    def ask(self):
        self.say("334 ")
        return b64decode(self.rfile.readline())

    def handle(self):
        server, recipients = self.server, []
        with suppress(OSError):
            self.say("220 test")
            for line in self.rfile:
                command = line.decode().strip()
                verb, address = command[:4].upper(), command.partition("<")[2].rstrip(">")
                if (reply := server.replies.get(address, server.replies.get(verb))) is not None:
                    self.say(reply)
                elif verb == "EHLO":
                    self.say(f"250-test\r\n250 AUTH {server.mechanism}")
                elif verb == "AUTH":
                    self.sign_in(*command.split()[1:])
                elif verb == "DATA":
                    self.take(recipients)
                else:
                    recipients += [address] if verb == "RCPT" else []
                    self.say("221 Bye" if verb == "QUIT" else "250 OK")

    def sign_in(self, mechanism, first=""):
        given = b64decode(first) if first else self.ask()
        self.server.accounts.append(given.split(b"\0")[1:] if mechanism == "PLAIN" else [given, self.ask()])
        self.say("235 OK")

    def take(self, recipients):
        self.say("354 Go on")
        mail = message_from_bytes(b"".join(iter(self.rfile.readline, b".\r\n")), policy=policy.default)
        reply = self.server.replies.get(".", "250 OK")
        self.server.mails += [] if reply.startswith(("4", "5")) else [(recipients, mail)]
        time.sleep(self.server.delay)
        self.say(reply)
