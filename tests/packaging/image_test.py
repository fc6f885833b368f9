"""
Boots the card image under qemu, with the stand-in dongle added. The consoles' logs stay beside the image.
After the image's path, the names of parts may follow.
"""
import multiprocessing
import os
import sys
import tempfile
import traceback
from contextlib import ExitStack

import card_checks
import update_checks
from checks import check, results

# The longest first, since as many run at a time as there are cores.
PARTS = {
    "cuts": update_checks.through_power_cuts,
    "roll-backs": update_checks.roll_backs,
    "offline": update_checks.with_no_network,
    "broker": update_checks.with_the_broker_down,
    "refusals": update_checks.refusals,
    "network": card_checks.on_a_network,
    "pi3": card_checks.unedited_on_a_pi_3,
}


def run_part(name):
    with tempfile.TemporaryDirectory(dir="/var/tmp") as scratch, ExitStack() as started:
        os.chdir(scratch)
        try:
            PARTS[name](started)
        except Exception:  # The other parts still run.
            check(f"the part {name} runs to its end", False, traceback.format_exc())
    return results


if __name__ == "__main__":
    if unknown := set(sys.argv[2:]) - set(PARTS):
        sys.exit(f"There is no part {unknown.pop()}. The parts are {', '.join(PARTS)}.")
    with multiprocessing.Pool(maxtasksperchild=1) as pool:
        passed = sum(pool.map(run_part, sys.argv[2:] or PARTS, chunksize=1), [])
    print(f"{passed.count(True)} passed, {passed.count(False)} failed")
    sys.exit(not all(passed))
