"""A tour of wirebook on one screen. Run it with `make demo`; it writes into demo/."""

import shlex
import shutil
import sys
from pathlib import Path

from wirebook.cli import main
from wirebook.feed import import_package

DEMO = Path("demo")
SPEC = Path("examples/acme.yaml")


def heading(text: str) -> None:
    print(f"\n\033[1m{text}\033[0m" if sys.stdout.isatty() else f"\n{text}")


def run(command: str, status: int = 0) -> None:
    print(f"$ wirebook {command}", flush=True)
    if main(shlex.split(command)) != status:
        sys.exit("the demo stopped, because that command ended in an unexpected way")
    sys.stdout.flush()


DEMO.mkdir(exist_ok=True)
shutil.rmtree(DEMO / "acme", ignore_errors=True)

heading("1. A spec becomes a typed Python package, which reads a synthetic market.")
run("generate examples/acme.yaml -o demo/acme")
run("sample -f demo/acme --market -o demo/market.bin")
acme = import_package(DEMO / "acme")
add = next(acme.read(DEMO / "market.bin"))
print('>>> add = next(acme.read("demo/market.bin"))')
print(">>> type(add).__name__, add.symbol, add.side, add.size")
print((type(add).__name__, add.symbol, add.side, add.size))

heading("2. The venue changes its spec. What does that break?")
changed = SPEC.read_text("utf-8").replace("scale: 2", "scale: 4")
(DEMO / "acme-v2.yaml").write_text(changed.replace("S: Sell", "S: Sell, T: SellShort"), "utf-8")
run("diff examples/acme.yaml demo/acme-v2.yaml", status=1)

heading("3. A file has one wrong byte, and is cut short.")
data = bytearray((DEMO / "market.bin").read_bytes()[:900])
data[data.index(b"SYNB  B") + 6] = ord("X")  # an order's side
(DEMO / "bad.bin").write_bytes(data)
run("validate demo/bad.bin -f demo/acme", status=1)

heading("4. The same spec gives order books, with exact prices.")
run("book demo/market.bin -f demo/acme --instrument SYNA --depth 4")

heading("5. Open demo/market.html in a browser to see the market move.")
run("view demo/market.bin -f demo/acme -o demo/market.html")
