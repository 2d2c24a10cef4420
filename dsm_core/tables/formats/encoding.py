"""Text from bytes whose encoding nobody states."""

import codecs
import re

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LATIN_PAGES = ("cp1252", "cp1250", "iso8859_15", "mac_roman", "cp850")
_FAMILIAR = "äöüæøåÄÖÜÆØÅßéłč€£–\xa0"
# A table of numbers has too few letters for a statistical detector, so the words of headings decide.
_OTHER_PAGES = {
    "cp932": "円 価格 日付 日時 時刻 時間 受渡 プライス 単価 エリア",
    "gb18030": "元 价格 电价 日期 时间 时段",
    "cp950": "元 價格 電價 日期 時間 時段",
    "cp949": "원 가격 날짜 일자 시간 거래 육지",
    "cp1251": "цена ціна дата час время руб грн лв",
    "koi8_r": "цена дата час время руб",
    "cp1253": "τιμή τιμη ημερομηνία ώρα ωρα",
    "cp1255": "מחיר תאריך שעה",
    "cp1256": "سعر تاريخ ساعة",
    "cp874": "ราคา วันที่ เวลา",
}
_HEAD_BYTES = 4000


def decode(content: bytes) -> tuple[str, str]:
    """The text, and a warning if its letters may be garbled."""
    encoding, sure = _encoding(content)
    text = content.decode(encoding, errors="replace").replace("\ufeff", "").rstrip("\x00\x1a")
    doubt = f"The file's encoding is not UTF-8 and was guessed as {encoding}; if names look garbled, "
    return text, "" if sure else f"{doubt}save it as UTF-8."


def _encoding(content: bytes) -> tuple[str, bool]:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding, True
    head = content[:_HEAD_BYTES]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 3:
        return "utf-16-be" if even > odd else "utf-16-le", True
    try:
        content.decode("utf-8")
        return "utf-8", True
    except UnicodeDecodeError as error:
        head = head if error.start < _HEAD_BYTES else head + content[error.start :][:_HEAD_BYTES]
    found = {
        page: sum(len(word) for word in words.split() if word in head.decode(page, "replace").lower())
        for page, words in _OTHER_PAGES.items()
    }
    if max(found.values()) > 1:
        return max(found, key=found.__getitem__), True
    page = max(_LATIN_PAGES, key=lambda page: sum(map(head.decode(page, "replace").count, _FAMILIAR)))
    # Latin letters with accents stand among plain ones; other scripts give runs of high bytes.
    return page, not re.search(rb"[\x80-\xff]{3}|(?:[\x80-\xff][@-~]){3}", head)
