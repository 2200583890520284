"""The kind of device that the manual adds, taken from its page."""

import re
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "how-to" / "new-device.md"
SOURCE, _CASE, *_ = re.findall(r"```python\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL)

exec(SOURCE)
exec(_CASE.partition("case = ")[0])
LAYOUT = globals()["layout"]
