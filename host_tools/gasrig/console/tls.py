"""The certificate with which the console proves itself to desks: the lab's own, or one it makes.

Each is a PEM file that holds the key too, and that only its owner can read.
"""

import datetime
import ipaddress
import socket
import ssl
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from gasrig.common.errors import InputError
from gasrig.common.files import read_file, write_file
from gasrig.common.text import Text, located
from gasrig.workflows.lab.keys import Holder, Key

_MADE = "made.pem"
_LASTS = datetime.timedelta(days=825)  # the longest that Apple's systems accept
_UNUSABLE = Text(
    "it does not hold a certificate and its key, in PEM and with no password.",
    "文件中应有 PEM 格式、未加密的证书及其私钥。",
)


class Identity(NamedTuple):
    context: ssl.SSLContext
    holder: Holder
    names: list[str]  # the hosts and addresses that it is for
    public: bytes  # for a desk to install
    is_own: bool


def identity(own: Path, host: str) -> Identity:
    """One that it made is kept while it serves, so that desks need accept it only once."""
    if own.exists():
        if lapse := (found := _read(own)).holder.lapse:
            raise InputError(located(own, lapse))
        return found
    with suppress(FileNotFoundError, InputError):
        found = _read(own.with_name(_MADE))
        if host in found.names and not found.holder.lapse:
            return found
    keep(own.with_name(_MADE), _made_for(host))
    return _read(own.with_name(_MADE))


def keep(path: Path, key: Key) -> None:
    pem = serialization.Encoding.PEM
    plain = serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    chain = (each.public_bytes(pem) for each in (key.certificate, *key.chain))
    write_file(path, b"".join((*chain, key.private.private_bytes(pem, *plain))), private=True)


def _read(path: Path) -> Identity:
    content, context = read_file(path), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    try:
        certificate = x509.load_pem_x509_certificate(content)
        context.load_cert_chain(path, password="")
    except (ValueError, ssl.SSLError):
        raise InputError(located(path, _UNUSABLE)) from None
    listed = (each.value for each in certificate.extensions)
    names = [
        str(name.value).lower()
        for each in listed
        if isinstance(each, x509.SubjectAlternativeName)
        for name in each
    ]
    public = certificate.public_bytes(serialization.Encoding.DER)
    return Identity(context, Holder.of(certificate), names, public, path.name != _MADE)


def address_in(host: str) -> ipaddress.IPv4Address | None:
    with suppress(ValueError):
        return ipaddress.IPv4Address(host)
    return None


def _made_for(host: str) -> Key:
    """It is no authority, so a desk that trusts it trusts nothing else by that."""
    private, now = ec.generate_private_key(ec.SECP256R1()), datetime.datetime.now(datetime.UTC)
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, f"gasrig {host}"[:64])])
    names = [
        x509.IPAddress(address) if (address := address_in(each)) else x509.DNSName(each)
        for each in dict.fromkeys((host, socket.gethostname().lower()))
        if each.isascii()
    ]
    first = now - datetime.timedelta(days=1)  # a desk's clock may be behind
    certificate = (
        x509.CertificateBuilder(subject, subject, private.public_key(), x509.random_serial_number())
        .not_valid_before(first)
        .not_valid_after(first + _LASTS)
        .add_extension(x509.SubjectAlternativeName(names), critical=False)
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .add_extension(x509.ExtendedKeyUsage([x509.OID_SERVER_AUTH]), critical=False)
        .sign(private, hashes.SHA256())
    )
    return Key(private, certificate, [])
