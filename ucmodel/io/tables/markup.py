"""A table that was copied out of LaTeX or a program, as plain lines of cells."""

import re

from ucmodel.core import limits

_LITERAL = re.compile(r"^\s*(\w+\s*=\s*)?(np\.)?(array\()?\[[\s\[]*[-\d.]", re.M)
_INNER_LIST = re.compile(r"\[([^\[\]]*)\]")
_SPAN = re.compile(r"\\multicolumn\{(\d{1,3})\}\{(?:[^{}]|\{[^{}]*\})*\}\{([^{}]*)\}")
_TABULAR = re.compile(r"\\begin\{(tabular[x*]?|longtable)\}.*?(?:\\end\{\1\}|\Z)", re.S)
_LAYOUT = re.compile(
    r"\\(?:begin|end|c(?:mid)?(?:rule|line)(?:\(\w*\))?|label)(?:\[[^\]\n]*\]|\{(?:[^{}]|\{[^{}]*\})*\})+"
    r"|\\multirow\{[^{}]*\}\{[^{}]*\}"
)


def without_markup(text: str) -> str:
    """Any other text stays as it is."""
    if "&" in text and "\\\\" in text:
        return _from_latex(text)
    return _from_literals(text) if _LITERAL.search(text[:10_000]) else text


def _from_latex(text: str) -> str:
    text = re.sub(r"(?<!\\)%.*", "", text)
    text = "\\\\".join(match[0] for match in _TABULAR.finditer(text)) or text
    text = _LAYOUT.sub("", re.sub(r"\\caption\{.*|~?\\cite\w*\{[^{}]*\}", "", text))
    text = re.sub(r"\\(?:text\w+|math\w+|emph|bf)\{([^{}]*)\}", r"\1", text)
    spanned = sum(int(span[1]) for span in _SPAN.finditer(text))
    limits.hold("the table", "columns in spans", spanned, limits.PACKED_VALUES)
    text = _SPAN.sub(lambda span: span[2] + "&" * (int(span[1]) - 1), text)
    rows = (re.sub(r"\\[a-zA-Z]+|(?<!\\)[${}]|\\[, ]|\\", "", row) for row in text.split("\\\\"))
    return "\n".join("\t".join(" ".join(c.split()) for c in row.split("&")) for row in rows)


def _from_literals(text: str) -> str:
    """MATLAB ends a row with a semicolon or a line, and Python with a bracket."""
    text = re.sub(r"\.\.\..*\n|[%#].*|(?:np\.)?array\(|(?<=\])(?:, *dtype=\w+)?\)", " ", text)
    if re.search(r"\[\s*\[", text):
        text = _INNER_LIST.sub(lambda row: " ".join(row[1].split()) + ";", text)
    text = re.sub(r"[\[\],\t]", " ", text).replace("=", " =;").replace(";", "\n")
    return "\n".join(" ".join(line.split()) for line in text.splitlines() if line.strip())
