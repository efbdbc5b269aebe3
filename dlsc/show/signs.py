"""LaTeX commands for the characters beyond ASCII that a display may hold."""

import unicodedata

SYMBOLS = {
    "✓": r"\surd",  # amsmath alone has no \checkmark
    "−": "-",
    "×": r"\times",
    "·": r"\cdot",
    "±": r"\pm",
    "…": r"\ldots",
    "≤": r"\le",
    "≥": r"\ge",
    "≠": r"\ne",
    "≈": r"\approx",
    "∞": r"\infty",
    "→": r"\to",
    "§": r"\mathsection",
    "°": r"{}^\circ",
    "∈": r"\in",
    "⊆": r"\subseteq",
    "∩": r"\cap",
    "∪": r"\cup",
    "⊗": r"\otimes",
    "⌈": r"\lceil",
    "⌉": r"\rceil",
    "⌊": r"\lfloor",
    "⌋": r"\rfloor",
    "ℓ": r"\ell",
    "µ": r"\mu",  # the micro sign, which is another character than the Greek letter
}
GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉"

# Beside ASCII, pdfLaTeX sets these in text without any package. So does nbconvert.
LATEX_READS = (
    "–—‘’“”\xa0ßàáâãäåæçèéêëìíîïñòóôõöøùúûüýăćčďěğıłńňőœřśşšťůűźżž"
    "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝĂĆČĎĚĞİŁŃŇŐŒŘŚŞŠŤŮŰŹŻŽ"
)
# These signs are in the fonts of the PDF that nbconvert makes, for text and for code.
NBCONVERT_READS = "−×·±…∞→§°µ"


def command(character: str) -> str | None:
    r"""Return the LaTeX for a sign inside a formula, or None if we know none.

    >>> print(command("≤"), command("Λ"), command("³"), command("☃"))
    \le \Lambda {}^{3} None
    """
    if character in GREEK:
        name = unicodedata.name(character).split()[-1].replace("LAMDA", "LAMBDA")
        return "\\" + (name.title() if character.isupper() else name.lower())
    if character[0] in SUPERSCRIPTS + SUBSCRIPTS:
        on_the_line = unicodedata.normalize("NFKC", character).replace("−", "-")
        position = "^" if character[0] in SUPERSCRIPTS else "_"
        return f"{{}}{position}{{{on_the_line}}}"
    return SYMBOLS.get(character)
