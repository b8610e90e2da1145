"""The first module that the fork server loads, and no other process. It follows the advice on `gc.freeze`.

The server only loads the program, which makes no garbage. A child that never searches those objects is
spared the time, and goes on sharing their memory.
"""

import gc
import os

from .garbage import collect_from_now_on

gc.disable()
os.register_at_fork(after_in_child=collect_from_now_on)
