"""
Boots the card image under qemu, with the stand-in dongle added. The consoles' logs stay beside the image.
After the image's path, the names of parts may follow.
"""
import os
import sys
import tempfile
import traceback
from contextlib import ExitStack

import card_checks
import update_checks
from checks import check, results

PARTS = {
    "pi3": card_checks.unedited_on_a_pi_3,
    "network": card_checks.on_a_network,
    "refusals": update_checks.refusals,
    "cuts": update_checks.through_power_cuts,
    "roll-backs": update_checks.roll_backs,
    "broker": update_checks.with_the_broker_down,
    "offline": update_checks.with_no_network,
}

if unknown := set(sys.argv[2:]) - set(PARTS):
    sys.exit(f"There is no part {unknown.pop()}. The parts are {', '.join(PARTS)}.")
for name in sys.argv[2:] or PARTS:
    with tempfile.TemporaryDirectory(dir="/var/tmp") as scratch, ExitStack() as started:
        os.chdir(scratch)
        try:
            PARTS[name](started)
        except Exception:  # The other parts still run.
            check(f"the part {name} runs to its end", False, traceback.format_exc())
print(f"{results.count(True)} passed, {results.count(False)} failed")
sys.exit(not all(results))
