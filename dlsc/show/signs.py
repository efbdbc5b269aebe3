"""LaTeX commands for the characters beyond ASCII that a display may contain."""

import unicodedata

from matplotlib.mathtext import get_unicode_index

# LaTeX, MathJax and Matplotlib all know these commands. Matplotlib says which character each draws.
COMMANDS = r"""
    \times \pm \ldots \leq \geq \neq \approx \equiv \infty \to \in \notin \subseteq \cap \cup \ell
    \otimes \oplus \lceil \rceil \lfloor \rfloor \ast \alpha \beta \gamma \delta \varepsilon \zeta
    \eta \theta \iota \kappa \lambda \mu \nu \xi \pi \rho \sigma \tau \upsilon \varphi \chi \psi
    \omega \Gamma \Delta \Theta \Lambda \Xi \Pi \Sigma \Upsilon \Phi \Psi \Omega
"""
SYMBOLS = {chr(get_unicode_index(name)): name for name in COMMANDS.split()} | {
    "✓": r"\surd",  # amsmath alone has no \checkmark
    "∎": r"\rule{1ex}{1ex}",
    "−": "-",
    "·": r"\cdot",
    "§": r"\mathsection",
    "°": r"{}^\circ",
    "µ": r"\mu",  # the micro sign, which is a different character from the Greek letter
}
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉"

# Besides ASCII, pdfLaTeX can set these characters in text without any package. So can nbconvert.
LATEX_READS = (
    "–—‘’“”\xa0ßàáâãäåæçèéêëìíîïñòóôõöøùúûüýăćčďěğıłńňőœřśşšťůűźżž"
    "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝĂĆČĎĚĞİŁŃŇŐŒŘŚŞŠŤŮŰŹŻŽ"
)
# These signs are in the fonts of the PDF that nbconvert makes, both for text and for code.
NBCONVERT_READS = "−×·±…∞→§°µ"


def command(sign: str) -> str | None:
    r"""Return the LaTeX that draws a sign inside a formula, or None if the sign is unknown.

    The sign is one character, or a run of superscripts or of subscripts.

    >>> print(command("≤"), command("Λ"), command("³¹"), command("☃"))
    \leq \Lambda {}^{31} None
    """
    if sign[0] in SUPERSCRIPTS + SUBSCRIPTS:
        digits = unicodedata.normalize("NFKC", sign).replace("−", "-")
        position = "^" if sign[0] in SUPERSCRIPTS else "_"
        return f"{{}}{position}{{{digits}}}"
    return SYMBOLS.get(sign)
