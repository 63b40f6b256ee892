"""Reading the key files that a certification authority or an IT department hands out."""

import datetime
from typing import TYPE_CHECKING, NamedTuple

from gasrig.common.errors import InputError
from gasrig.common.text import Text, located

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric import ec, rsa
    from cryptography.x509 import Certificate

LARGEST_KEY_BYTES = 100_000
KEY_PASSWORD = Text("The key's password", "密钥密码")
_LEAST_RSA_BITS = 2048
_CURVES = "secp256r1", "secp384r1", "secp521r1"  # those that PDF readers know
_WRONG_PASSWORD = Text("The key's password is wrong.", "密钥密码不正确。")
_NO_KEY = Text(
    "This is not a PKCS#12 file (.p12 or .pfx) that holds a key and its certificate.",
    "这不是含有私钥及其证书的 PKCS#12 文件（.p12 或 .pfx）。",
)
_UNSUITED = Text(
    "The key must be RSA of at least 2048 bits, or ECDSA on P-256, P-384 or P-521. SM2 is"
    " not offered.",
    "密钥须为 2048 位及以上的 RSA，或 P-256、P-384、P-521 曲线的 ECDSA。不支持 SM2。",
)
_OUT_OF_DATE = Text(
    "The certificate of the key {name} is valid only from {first} to {last}. A manager must give"
    " the register a new key.",
    "密钥“{name}”的证书有效期为 {first} 至 {last}，当前不在有效期内。请管理员更换密钥。",
)


class Key(NamedTuple):
    private: "rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey"
    certificate: "Certificate"
    chain: "list[Certificate]"  # the authorities above it


class Holder(NamedTuple):
    """What a key's certificate says, which is no secret."""

    name: str
    first: str  # the times between which it is valid, in ISO 8601
    last: str
    fingerprint: str  # SHA-256

    @classmethod
    def of(cls, certificate: "Certificate") -> "Holder":
        from cryptography.hazmat.primitives.hashes import SHA256
        from cryptography.x509 import NameOID

        names = certificate.subject.get_attributes_for_oid(NameOID.COMMON_NAME)
        return cls(
            str(names[0].value) if names else certificate.subject.rfc4514_string(),
            certificate.not_valid_before_utc.isoformat(),
            certificate.not_valid_after_utc.isoformat(),
            certificate.fingerprint(SHA256()).hex(":").upper(),
        )

    @property
    def expiry(self) -> datetime.date:
        return datetime.date.fromisoformat(self.last[:10])

    @property
    def lapse(self) -> Text | None:
        """Why it cannot be used now, if it cannot."""
        first, last = map(datetime.datetime.fromisoformat, (self.first, self.last))
        if first <= datetime.datetime.now(datetime.UTC) <= last:
            return None
        return _OUT_OF_DATE.format(name=self.name, first=first.date(), last=last.date())


def opened_key(content: bytes, password: str) -> Key:
    """One that is valid now."""
    from asn1crypto.pkcs12 import Pfx  # type: ignore[import-untyped]
    from cryptography.exceptions import UnsupportedAlgorithm
    from cryptography.hazmat.primitives.asymmetric import ec, rsa
    from cryptography.hazmat.primitives.serialization.pkcs12 import load_key_and_certificates

    try:
        Pfx.load(content[:LARGEST_KEY_BYTES])["auth_safe"]["content_type"]
    except (ValueError, TypeError):
        raise InputError(located(_NO_KEY, key="file")) from None
    try:
        secret = password.encode(errors="replace") or None
        private, certificate, chain = load_key_and_certificates(content, secret)
    except (ValueError, UnsupportedAlgorithm) as error:
        if isinstance(error, ValueError) and "password" in str(error):
            raise InputError(located(_WRONG_PASSWORD, key="key_password")) from None
        raise InputError(located(_UNSUITED, key="file")) from None
    if not (private and certificate):
        raise InputError(located(_NO_KEY, key="file"))
    if not (
        (isinstance(private, rsa.RSAPrivateKey) and private.key_size >= _LEAST_RSA_BITS)
        or (isinstance(private, ec.EllipticCurvePrivateKey) and private.curve.name in _CURVES)
    ):
        raise InputError(located(_UNSUITED, key="file"))
    if lapse := Holder.of(certificate).lapse:
        raise InputError(lapse)
    return Key(private, certificate, chain)
