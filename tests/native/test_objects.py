"""Natively made messages behave as any Python object does."""

import gc
import subprocess
import sysconfig
import weakref

from tests.paths import EXAMPLES, ROOT
from wirebook.formats import itch50


class Note:
    pass


def test_a_cycle_through_a_message_is_collected(either_path):
    message, note = list(itch50.read(EXAMPLES / "day.itch"))[1], Note()
    message.stock, note.message = note, message
    alive = weakref.ref(note)
    del message, note
    gc.collect()
    assert alive() is None


def test_no_object_is_reused_without_the_gil():
    source = '#include "wirebook/native/sinks/slots.h"\nspare: wb_is_spare(made, cls)\n'
    folders = [f"-I{ROOT / 'engine'}", f"-I{sysconfig.get_path('include')}"]

    def test_of_spares(*flags):
        command = ["cc", "-E", *folders, *flags, "-"]
        text = subprocess.run(command, input=source, capture_output=True, text=True, check=True)
        return text.stdout.rpartition("spare:")[2].strip()

    assert test_of_spares("-DPy_GIL_DISABLED") == "0"
    assert "REFCNT" in test_of_spares()
