"""Scripted peers for the probes, and certificates for them."""

import contextlib
import datetime
import json
import re
import socket
import ssl

import servers
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

PEM = serialization.Encoding.PEM
SRV_ID = x509.ObjectIdentifier("1.3.6.1.5.5.7.8.7")
OTHER_NAMES = {"xmpp": x509.ObjectIdentifier("1.3.6.1.5.5.7.8.5"), "realm": x509.ObjectIdentifier("1.3.6.1.5.5.7.8.8")}
GOODBYE = rb"QUIT|LOGOUT|</stream:stream>|\x42\0$"
HANG_UP = object()


def alternative_name(text):
    if text.startswith("_"):
        return x509.OtherName(SRV_ID, bytes([0x16, len(text)]) + text.encode())
    kind, _, name = text.partition(":")
    if kind in OTHER_NAMES:
        return x509.OtherName(OTHER_NAMES[kind], bytes([0x0c, len(name)]) + name.encode())
    return x509.UniformResourceIdentifier(text) if ":" in text else x509.DNSName(text)


class Certificate:
    """Self-signed by default, and added to the file that `trust` names. `days` are its start and end, from now."""

    def __init__(self, world, *names, days=(-1, 89), common_name=None, trusted=True, issuer=None):
        key, now = ec.generate_private_key(ec.SECP256R1()), datetime.datetime.utcnow()
        serial = x509.random_serial_number()
        subject = x509.Name([x509.NameAttribute(x509.NameOID.ORGANIZATION_NAME, f"Test {serial % 10**9}")]
                            + ([x509.NameAttribute(x509.NameOID.COMMON_NAME, common_name)] if common_name else []))
        start, end = (now + datetime.timedelta(days=day) for day in days)
        self.subject, self.private_key, issuer = subject, key, issuer or self
        builder = x509.CertificateBuilder(issuer.subject, subject, key.public_key(), serial, start, end)
        if names:
            builder = builder.add_extension(x509.SubjectAlternativeName(map(alternative_name, names)), False)
        self.x509 = builder.sign(issuer.private_key, hashes.SHA256())
        self.pem = world.file(f"{serial}.pem", self.x509.public_bytes(PEM))
        self.key = world.file(f"{serial}.key", key.private_bytes(PEM, serialization.PrivateFormat.PKCS8,
                                                                 serialization.NoEncryption()))
        self.trust = ["--tls-ca", world.folder / "trusted.pem"]
        if trusted:
            with self.trust[1].open("ab") as file:
                file.write(self.pem.read_bytes())
        self.context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self.context.load_cert_chain(self.pem, self.key)


def script(*steps):
    """A handler for a connection. Bytes are sent, a pattern is waited for, and a certificate starts TLS."""

    def handle(conn, client):
        for step in steps:
            if step is HANG_UP:
                return conn.close()
            if isinstance(step, bytes):
                conn.sendall(step)
            elif isinstance(step, Certificate):
                conn = step.context.wrap_socket(conn, server_side=True)
            elif callable(step):
                conn.sendall(step(conn.recv(4096)))
            else:
                read_until(conn, step)
        with conn:
            while (more := conn.recv(4096)) and not re.search(GOODBYE, more):
                pass

    return handle


def read_until(conn, pattern):
    """A client that has sent something else is not left to wait for its time-out."""
    heard = ""
    while not re.search(pattern, heard):
        conn.settimeout(3 if heard else None)
        if not (more := conn.recv(1)):
            raise EOFError
        heard += more.decode("latin-1")
    conn.settimeout(None)
    return heard


def listen(world, *steps, host="127.0.0.1", port=0):
    return world.start(servers.tcp_server((host, port), script(*steps)))


def web(world, certificate, pages, host="127.0.0.1", port=0):
    """`pages` maps a path to a document, a status, the URL to redirect to, the bytes of a body, or a function that
    makes one of those from the request. Without a certificate, it is plain HTTP."""

    def handle(conn, client):
        with certificate.context.wrap_socket(conn, server_side=True) if certificate else conn as peer:
            request = read_until(peer, "\r\n\r\n")
            page = pages.get(request.split()[1], 404)
            page = page(request) if callable(page) else page
            head = {str: f"302 x\r\nLocation: {page}", int: f"{page} x"}.get(type(page), "200 x")
            body = page if isinstance(page, bytes) else json.dumps(page).encode()
            peer.sendall(f"HTTP/1.1 {head}\r\nContent-Length: {len(body)}\r\n\r\n".encode() + body)

    return world.start(servers.tcp_server((host, port), handle))


def homeserver(name="example.com"):
    return {"/_matrix/key/v2/server": {"server_name": name}, "/_matrix/federation/v1/version": {"server": {}}}


def minecraft_router(*names):
    """It answers for these names, and hangs up on others."""

    def handle(conn, client):
        handshake = conn.recv(4096)
        if handshake[8:8 + handshake[7]].decode() in names:
            conn.sendall(b"\4\0\2{}")

    return handle


@contextlib.contextmanager
def black_hole():
    """A port that drops handshakes, as its backlog is full."""
    with socket.create_server(("127.0.0.1", 0), backlog=0) as hole, socket.create_connection(hole.getsockname()):
        yield hole.getsockname()[1]
