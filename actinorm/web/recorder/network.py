"""This machine's addresses, and the certificate that a phone's browser needs."""

import ipaddress
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path

import ifaddr
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from actinorm.core.errors import OptionError
from actinorm.io.stored.write import atomic_file

EVERY_INTERFACE = "0.0.0.0"
# A home's or a clinic's network is likeliest; 172.x is often a container's.
_LIKELIEST_FIRST = ("192.168.", "10.", "172.")
_VALID_DAYS = 365


def parse_host(host: str | None) -> str:
    try:
        given = "127.0.0.1" if host == "localhost" else host or EVERY_INTERFACE
        return str(ipaddress.ip_address(given))
    except ValueError:
        remedy = "give one of this computer's addresses in figures, like 192.168.1.20"
        raise OptionError("host", f"{host!r} is not an address", remedy) from None


def addresses_of(host: str) -> list[str]:
    """Where a phone may reach a server that listens on `host`, likeliest first."""
    if not ipaddress.ip_address(host).is_unspecified:
        return [host]
    found = {
        one.ip
        for adapter in ifaddr.get_adapters()
        for one in adapter.ips
        if isinstance(one.ip, str) and not one.ip.startswith(("127.", "169.254."))
    }
    return sorted(
        found, key=lambda ip: ([not ip.startswith(start) for start in _LIKELIEST_FIRST], ip)
    ) or ["127.0.0.1"]


def keep_certificate(path: Path, addresses: Sequence[str]) -> None:
    """Make a self-signed one, unless the one at `path`, which phones have accepted, still suits."""
    now, ips = datetime.now(UTC), [ipaddress.ip_address(one) for one in addresses]
    if path.exists():
        old = x509.load_pem_x509_certificate(path.read_bytes())
        names = old.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
        lasts = old.not_valid_after_utc > now + timedelta(days=30)
        if lasts and ips[0] in names.get_values_for_type(x509.IPAddress):
            return
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, "actinorm record")])
    certificate = (
        x509.CertificateBuilder()
        .subject_name(name)
        .issuer_name(name)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + timedelta(days=_VALID_DAYS))
        .add_extension(x509.SubjectAlternativeName(map(x509.IPAddress, ips)), critical=False)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    with atomic_file(path) as file:
        file.write(certificate.public_bytes(pem))
        file.write(
            key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
        )
    path.chmod(0o600)
