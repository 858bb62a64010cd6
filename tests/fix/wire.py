"""FIX messages written by hand, without wirebook. `|` stands for SOH."""

from tests.paths import ROOT

VENUE = ROOT / "examples" / "fix-venue.md"
HEADER = "49=A|56=B|34=7|52=20240102-03:04:05.678|"
ORDER = "11=c1|55=XYZ|54=1|60=20240102-03:04:05|38=5|40=2|44=1.50|"
REPORT = "37=o1|55=XYZ|54=2|"


def soh(text):
    return text.replace("|", "\x01").encode("latin-1")


def sealed(body, begin="FIX.4.4"):
    """Puts BeginString, BodyLength and CheckSum around a body."""
    body = soh(body) if isinstance(body, str) else body
    front = soh(f"8={begin}|9={len(body)}|") + body
    return front + soh(f"10={sum(front) % 256:03}|")


def message(type, body=""):
    return sealed(f"35={type}|{HEADER}{body}")


def fields(data):
    """Its fields in sorted order, apart from BodyLength and CheckSum."""
    return sorted(f for f in data.split(b"\x01") if f and not f.startswith((b"9=", b"10=")))


def faults(violations):
    return [(violation.reason, violation.tag) for violation in violations]


def outcome(package, data, chunk=1 << 20):
    """All that a reader of the stream gets to see: messages, notices and errors."""
    notices, errors, messages = [], [], []
    decoder = package.Decoder(on_notice=notices.append, on_error=errors.append)
    try:
        for at in range(0, len(data), chunk):
            messages += decoder.feed(data[at : at + chunk])
        messages += decoder.close()
    except package.DecodeError as error:
        errors.append(error)
    return messages, notices, errors
