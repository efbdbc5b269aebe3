"""Convert LaTeX to plain text, for the site's search excerpts and figures' alternative text."""

import re

from IPython.core.latex_symbols import latex_symbols

SIGNS = {
    **{"le": "≤", "leq": "≤", "ge": "≥", "geq": "≥", "ne": "≠", "neq": "≠", "approx": "≈"},
    **{"cdot": "·", "times": "×", "otimes": "⊗", "pm": "±", "sum": "Σ", "to": "→", "infty": "∞"},
    **{"in": "∈", "notin": "∉", "cup": "∪", "cap": "∩", "subseteq": "⊆", "setminus": "∖"},
    **{"lceil": "⌈", "rceil": "⌉", "lfloor": "⌊", "rfloor": "⌋", "mid": "|", "nmid": "∤"},
    **{"dots": "…", "ldots": "…", "cdots": "…", "ast": "*", "top": "T", "bmod": "mod"},
    "checkmark": "✓",
    **{word: word for word in ("min", "max", "log", "dim", "det", "gcd", "ker")},
}
STYLES = r"\\(?:math[a-z]+|text[a-z]*|operatorname|boldsymbol|left|right|[bB]ig[lr]?)(?![a-zA-Z])"
ARGUMENT = r"\s*(\{[^{}]*\}|\w)"


def grouped(argument: str) -> str:
    """Return a LaTeX argument without its braces, and in parentheses unless it is one word."""
    inside = argument.strip("{}")
    return inside if re.fullmatch(r"\\?\w+", inside) else f"({inside})"


def fraction(found: re.Match[str]) -> str:
    quotient = f"{grouped(found[1])}/{grouped(found[2])}"
    return quotient if found[0] == found.string else f"({quotient})"


def symbol(command: re.Match[str]) -> str:
    return SIGNS.get(command[1]) or latex_symbols.get(command[0], command[0])


def formula(tex: str) -> str:
    """Convert a LaTeX formula to Unicode text, or to an ellipsis if it has an unknown command."""
    text = re.sub(STYLES, "", tex.strip())
    text = re.sub(r"\\[,;! ]|\\q?quad", " ", text)
    text = re.sub(rf"([_^]){ARGUMENT}", lambda found: found[1] + grouped(found[2]), text)
    text = re.sub(rf"\\[dt]?frac{ARGUMENT}{ARGUMENT}", fraction, text)
    text = re.sub(r"\\([a-zA-Z]+)", symbol, text)
    text = re.sub(r"(?<!\\)[{}]", "", text).replace(r"\{", "{").replace(r"\}", "}")
    text = re.sub(r"_(?=\w\b)", "", text)  # Nr and W1, as the manual writes them
    return "…" if "\\" in text else text


def plain(text: str) -> str:
    """Convert each formula between dollar signs to Unicode text, and put the result on one line."""
    return " ".join(re.sub(r"\$(.*?)\$", lambda found: formula(found[1]), text).split())
