"""Keys and pictures, made afresh for each test, and an outside judge of signatures."""

import datetime
import io
import os
import shutil
import subprocess

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12
from PIL import Image, ImageDraw

KEY_PASSWORD = "钥匙 key-1"


def key_file(name="某实验室", days=(-1, 365), password=KEY_PASSWORD, private=None, hosts=()):
    """A PKCS#12 file, valid between these days from now."""
    private = private or ec.generate_private_key(ec.SECP256R1())
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    first, last = (datetime.datetime.now(datetime.UTC) + datetime.timedelta(each) for each in days)
    builder = x509.CertificateBuilder(subject, subject, private.public_key(), 1)
    builder = builder.not_valid_before(first).not_valid_after(last)
    if hosts:
        builder = builder.add_extension(x509.SubjectAlternativeName(hosts), critical=False)
    locked = password and serialization.BestAvailableEncryption(password.encode())
    certificate = builder.sign(private, hashes.SHA256())
    return pkcs12.serialize_key_and_certificates(
        None, private, certificate, None, locked or serialization.NoEncryption()
    )


def pdfsig(pdf, folder):
    """Poppler's verdict, which shares no code with the signer."""
    if not shutil.which("pdfsig") and not os.environ.get("CI"):
        pytest.skip("pdfsig (poppler-utils) is not installed")
    (path := folder / "judged.pdf").write_bytes(pdf)
    return subprocess.run(
        ["pdfsig", "-nocert", path], capture_output=True, text=True, check=False
    ).stdout


def picture(width=120, height=120, colour="red", kind="PNG"):
    """A ring of that size, on paper that is not quite white."""
    page = Image.new("RGB", (width + 80, height + 60), (240, 238, 232))
    ImageDraw.Draw(page).ellipse((40, 30, 39 + width, 29 + height), outline=colour, width=6)
    page.save(made := io.BytesIO(), kind)
    return made.getvalue()
