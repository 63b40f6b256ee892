"""What issuing alone puts on a certificate: the seal, the signatures, and the digital signature."""

import io
import warnings

from gasrig.common.errors import InputError
from gasrig.common.text import Text, located
from gasrig.register import files
from gasrig.register.folder import Change, Register, on_register
from gasrig.register.models import Lab, Person
from gasrig.register.terms import Action
from gasrig.reports.ink import ink_of
from gasrig.workflows.lab import people
from gasrig.workflows.lab.keys import Holder, Key, opened_key

# pyHanko warns of algorithms that it imports and we do not use.
warnings.filterwarnings("ignore", module="pyhanko")

_UNPROTECTED = Text(
    "The key must have a password, as the register and its backups hold the file.",
    "密钥文件必须设有密码，因为台账及其备份中都会保存该文件。",
)
_NEEDED = Text("The signing key's password is needed.", "请输入签名密钥的密码。")


@on_register
def save_seal(register: Register, who: Person | None, picture: bytes | None) -> None:
    """None removes it."""
    ink = None if picture is None else ink_of(picture)
    with register.change(who) as change:
        people.need_manager(who)
        lab = Lab.objects.get()
        lab.seal = _kept(change, ink, "png")
        change.save(lab)
        change.note(Action.SEAL, detail=lab.seal)


@on_register
def save_signature(
    register: Register, who: Person | None, name: str, picture: bytes | None
) -> None:
    """One's own, or as a manager anybody's. None removes it."""
    ink = None if picture is None else ink_of(picture)
    with register.change(who) as change:
        person = people.need_named(name)
        if person != who:
            people.need_manager(who)
        person.signature = _kept(change, ink, "png")
        change.save(person)
        change.note(Action.SIGNATURE, detail=person.name)


@on_register
def save_signing_key(
    register: Register, who: Person | None, content: bytes | None, password: str = ""
) -> None:
    """The file is kept as it came, under its password. None removes it."""
    people.need_manager(who)
    holder = None if content is None else Holder.of(opened_key(content, password).certificate)
    if holder and not password:
        raise InputError(located(_UNPROTECTED, key="key_password"))
    with register.change(who) as change:
        lab = Lab.objects.get()
        lab.signing_key = (
            holder._asdict() | {"file": _kept(change, content, "p12")} if holder else {}
        )
        change.save(lab)
        change.note(
            Action.SIGNING_KEY, detail=f"{holder.name} {holder.fingerprint}" if holder else ""
        )


def _kept(change: Change, content: bytes | None, ending: str) -> str:
    if content is None:
        return ""
    return change.keep(f"{files.RECORDS}/seals/{files.sha256(content)[:12]}.{ending}", content)


@on_register
def key_holder(register: Register) -> Holder | None:
    """None if certificates are not signed digitally."""
    kept = Lab.objects.get().signing_key
    return Holder(*(kept[name] for name in Holder._fields)) if kept else None


@on_register
def signing_key(register: Register, password: str) -> Key | None:
    """Opens the laboratory's signing key with its password. None if it has no key."""
    if not (holder := key_holder(register)):
        return None
    if holder.lapse:
        raise InputError(holder.lapse)
    if not password:
        raise InputError(located(_NEEDED, key="key_password"))
    return opened_key(register.read(Lab.objects.get().signing_key["file"]), password)


def pictures(register: Register, **signatories: Person) -> dict[str, bytes]:
    """Those that there are, under "seal" and the names of the arguments."""
    paths = {"seal": Lab.objects.get().seal} | {k: v.signature for k, v in signatories.items()}
    return {name: register.read(path) for name, path in paths.items() if path}


def signed(pdf: bytes, key: Key) -> bytes:
    """With a PAdES B-B signature that permits no later change. Nothing is fetched for it."""
    from asn1crypto import keys, x509  # type: ignore[import-untyped]
    from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers
    from pyhanko_certvalidator.registry import SimpleCertificateStore

    class Writer(IncrementalPdfFileWriter):
        def ensure_output_version(self, version: object) -> None:
            """For ECDSA pyHanko would declare PDF 2.0, which PDF/A-2 forbids."""

    own, *chain = (
        x509.Certificate.load(each.public_bytes(Encoding.DER))
        for each in (key.certificate, *key.chain)
    )
    private = key.private.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption())
    store = SimpleCertificateStore.from_certs(chain)  # type: ignore[no-untyped-call]
    terms = signers.PdfSignatureMetadata(
        field_name="Laboratory",
        subfilter=fields.SigSeedSubFilter.PADES,
        certify=True,
        docmdp_permissions=fields.MDPPerm.NO_CHANGES,
    )
    signer = signers.SimpleSigner(own, keys.PrivateKeyInfo.load(private), store)
    return bytes(signers.sign_pdf(Writer(io.BytesIO(pdf)), terms, signer).read())
