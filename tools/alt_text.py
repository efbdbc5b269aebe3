"""An IPython extension that stores a figure's titles and labels as its alternative text.

The book's site puts this text on each image, for screen readers. A PDF does not have it, and other
viewers of the notebooks may ignore it.
"""

import re
from typing import TYPE_CHECKING, Any

from .plain_text import plain

if TYPE_CHECKING:  # the chapter imports Matplotlib itself, after its set-up cell
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.text import Text

MOST_LABELS = 20  # the most labels that are listed for one diagram or legend


def listed(kind: str, texts: "list[Text]") -> str:
    """List the distinct texts after the word `kind`, as in "Legend: a; b". No texts give ""."""
    labels = [plain(text.get_text().replace("\n", ", ")) for text in texts]
    words = list(dict.fromkeys(filter(None, labels)))
    if len(words) > MOST_LABELS:
        words[MOST_LABELS:] = ["and more"]
    return f"{kind}: {'; '.join(words)}" if words else ""


def panel_sentences(panel: "Axes") -> list[str]:
    """Describe one panel of a figure by its title, its axis labels and its legend.

    A panel without axis labels is described by the words that are written inside it.
    """
    sentences = [panel.get_title(), panel.get_title("left")]
    axes = [label for label in (panel.get_ylabel(), panel.get_xlabel()) if label]
    # Texts without a letter, such as the entries of a matrix, are left out.
    named = [text for text in panel.texts if re.search("[A-Za-z]", text.get_text())]
    sentences.append(" against ".join(axes) or listed("Labels", named))
    if legend := panel.get_legend():
        sentences.append(listed("Legend", legend.get_texts()))
    return sentences


def describe(figure: "Figure") -> str:
    """Return the alternative text of a figure, made from its titles, labels and legends."""
    sentences = [figure.get_suptitle()]
    for panel in figure.axes:
        sentences += panel_sentences(panel)
    sentences += [listed("Legend", legend.get_texts()) for legend in figure.legends]
    different = dict.fromkeys(plain(sentence) for sentence in sentences if sentence)
    return " ".join(f"{sentence.rstrip('.')}." for sentence in different)


def load_ipython_extension(shell: Any) -> None:
    def bundle(figure: "Figure") -> tuple[dict[str, Any], dict[str, Any]]:
        return {}, {"image/png": {"alt": describe(figure)}}

    formatter = shell.display_formatter.mimebundle_formatter
    formatter.for_type_by_name("matplotlib.figure", "Figure", bundle)
