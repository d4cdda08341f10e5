"""The library's own code, shown in a lesson."""

import inspect
import re
import textwrap
from collections.abc import Callable
from typing import Any

from IPython.display import Markdown

from taxinb.operators.jit.compiler import uncompiled

_EXAMPLE = re.compile(r'\n\n +>>> .*?(?=""")', re.DOTALL)
_FIT = "zoom:0.95"  # 100 columns in a window of 1,366 pixels


def show_source(*functions: Callable[..., Any]) -> Markdown:
    """The code that really runs, read from its file. Examples in docstrings are left out.

    >>> from taxinb.textbook import exchange
    >>> "def exchange" in show_source(exchange).data
    True
    """
    sources = (textwrap.dedent(inspect.getsource(uncompiled(function))) for function in functions)
    code = _EXAMPLE.sub("", "\n\n".join(sources))
    return Markdown(f'<div style="{_FIT}">\n\n```python\n{code}```\n\n</div>')
