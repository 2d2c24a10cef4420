"""Text, figures, tables and charts in one look. A user's text stays text in all of them."""

from __future__ import annotations

import html
import re
from collections.abc import Collection, Iterable, Sequence

import plotly.graph_objects as go
import streamlit as st

from dsm_core.exports import GLOSSARY
from dsm_core.exports.glossary import term_title
from dsm_core.exports.headings import cell_text, heading
from dsm_core.figures import KeyFigure
from dsm_core.libraries import pd
from dsm_core.notes import Kind, gathered, of_kind
from pages.widgets import session

_WORD_JOINER = "\u2060"
_CHART_FONT_PX = 15


def plain(text: object) -> str:
    """For wherever Streamlit reads Markdown. The joiner breaks links and :icons:, which ignore escapes."""
    broken = re.sub(r"(?i)(:(?=[^\s\d])|@|www(?=\.))", rf"\1{_WORD_JOINER}", str(text))
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", broken).replace("\n", "  \n")


def show_refusal(place: str) -> None:
    """Always takes up a place, so that what follows keeps its own, and with it its state."""
    slot = st.empty()
    if message := st.session_state.pop(f"refusal {place}", None):
        slot.error(plain(message), icon=":material/error:")


def faded(key: str) -> str:
    """The style that greys the container with this key, as out of date."""
    return f"<style>.st-key-{key} {{ opacity: 0.35; }}</style>"


def sentence(text: str) -> None:
    st.html(f'<p class="sentence">{html.escape(text)}</p>')


def tags(words: Iterable[str], marked: Iterable[str] = ()) -> None:
    spans = [f"<span>{html.escape(word)}</span>" for word in words]
    spans += [f'<span class="marked">{html.escape(word)}</span>' for word in marked]
    st.html(f'<div class="tags">{"".join(spans)}</div>')


def notes(lines: Iterable[str]) -> None:
    if lines := list(lines):
        st.caption("\n".join(f"- {plain(line)}" for line in lines))


def caveats(lines: Iterable[str]) -> None:
    """A result's notes. Doubts stand open, and the rest are folded away."""
    every = gathered(lines)
    warnings(of_kind(every, Kind.DOUBT))
    if rest := [note for note in every if note.kind is not Kind.DOUBT]:
        with st.expander(f"What it rests on ({len(rest)})"):
            st.markdown("\n".join(f"- **{note.kind.title_word}:** {plain(note)}" for note in rest))


def warnings(lines: Iterable[str]) -> None:
    """Always takes up a place, as `show_refusal` does."""
    slot = st.empty()
    if lines := list(lines):
        slot.warning(plain("\n".join(lines)), icon=":material/warning:")


def terms(*names: str) -> None:
    st.caption("  \n".join(f"**{term_title(name)}:** {GLOSSARY[name]}" for name in names))


def figure(shown: KeyFigure) -> None:
    shown = shown.in_money(session.money())
    value = shown.number if shown.value is None else f"{shown.number} :small[{shown.symbol}]"
    st.metric(shown.label, value, help=shown.help)
    st.caption(plain(shown.note))


def figures(row: Sequence[KeyFigure]) -> None:
    for column, shown in zip(st.columns(len(row), border=True, gap="xsmall"), row, strict=True):
        with column, st.container(gap=None):
            figure(shown)


def chart(drawn: go.Figure, key: str) -> None:
    unwanted = ["select2d", "lasso2d", "autoScale2d", "zoomIn2d", "zoomOut2d"]
    config = {"displaylogo": False, "modeBarButtonsToRemove": unwanted}
    drawn.update_yaxes(title_standoff=16)  # the theme sets tick labels further out
    font = {"size": _CHART_FONT_PX}  # for a projector; style.css shrinks it on a phone
    drawn.update_layout(font=font, legend_font=font)
    for update in (drawn.update_xaxes, drawn.update_yaxes):
        update(tickfont=font, title_font=font)
    # On a phone, style.css hides every other label of an axis of times.
    crowded = drawn.layout.xaxis.tickvals is not None and len(drawn.layout.xaxis.tickvals) > 5
    st.plotly_chart(drawn, key=f"chart{'-crowded' if crowded else ''} {key}", width="stretch", config=config)


def frame(rows: pd.DataFrame, words: int = 1, digits: int = 3) -> None:
    """A result's table. Its first `words` columns are text."""
    rows = session.money().table(rows)
    cells = pd.DataFrame({heading(key): [cell_text(key, cell, digits) for cell in rows[key]] for key in rows})
    table(cells, range(words, rows.shape[1]))


def table(rows: pd.DataFrame, numbers: Collection[int] = (), muted: Collection[int] = ()) -> None:
    """A short table of text that wraps. `numbers` are columns to align right, `muted` rows to grey."""

    def cell(tag: str, at: int, text: str) -> str:
        kinds = f"{'number' if at in numbers else ''} {'short' if len(text) < 14 else ''}"
        return f'<{tag} class="{kinds}">{html.escape(text)}</{tag}>'

    def cells(tag: str, values: Iterable[object]) -> str:
        return "".join(cell(tag, at, str(value)) for at, value in enumerate(values))

    body = "".join(
        f'<tr class="{"muted" if at in muted else ""}">{cells("td", row)}</tr>'
        for at, row in enumerate(rows.itertuples(index=False))
    )
    st.html(f'<div class="rows"><table><tr>{cells("th", rows.columns)}</tr>{body}</table></div>')
