"""Events, warnings and stops: each is a code with arguments, worded through gettext when shown.

What is stored is the code and the arguments, so a record is read in the reader's language. Code
tells messages apart by `code`, never by their words.
"""

from typing import Annotated, Any, Self

from app.language import Phrase

_ENGLISH: dict[str, str] = {}  # by code
_PACKED = {"code", "arguments", "text"}


class Message(Phrase):
    """This is a phrase with a code that never changes. Call it to fill in its arguments.

    >>> lap = Message("example", "Lap {lap} is done.")(lap=3)
    >>> str(lap), lap.code, lap.arguments
    ('Lap 3 is done.', 'example', {'lap': 3})
    """

    code: str

    def __new__(cls, code: str, english: str) -> Self:
        if _ENGLISH.setdefault(code, english) != english:
            raise ValueError(f"Two messages have the code {code}.")
        return cls._coded(code, english, {})

    @classmethod
    def _coded(cls, code: str, wording: str, arguments: dict[str, Any]) -> Self:
        made = cls.of(wording, arguments)
        made.code = code
        return made

    def __call__(self, **arguments: Any) -> Self:
        return self._coded(self.code, self.wording, arguments)


def code_of(sentence: str) -> str:
    """A sentence that an early release stored has none."""
    return sentence.code if isinstance(sentence, Message) else ""


def packed(value: Any, inside: bool = False) -> Any:
    """Return the value for JSON, with each message as an object. Its English is for whoever lacks
    the code.

    A phrase inside a message, such as a device's error, has its wording for a code.
    """
    if isinstance(value, Phrase if inside else Message):
        code = code_of(value) or value.wording
        return {"code": code, "arguments": packed(value.arguments, True), "text": str(value)}
    if isinstance(value, dict):
        return {key: packed(item, inside) for key, item in value.items()}
    return [packed(item, inside) for item in value] if isinstance(value, list | tuple) else value


def wording_of(text: str) -> dict[str, Any] | None:
    """Return a phrase in its packed form. Other texts have none."""
    return packed(text, inside=True) if isinstance(text, Phrase) else None


def unpacked(stored: dict[str, Any]) -> Any:
    """Undo `packed`, as an `object_hook`."""
    if stored.keys() != _PACKED:
        return stored
    code, arguments, text = stored["code"], stored["arguments"], stored["text"]
    try:
        if code in _ENGLISH:
            return Message._coded(code, _ENGLISH[code], arguments)
        if (inner := Phrase.of(code, arguments)) == text:
            return inner
    except (LookupError, ValueError, TypeError, AttributeError):
        pass
    others = text.replace("{", "{{").replace("}", "}}") if arguments else text
    return Message._coded(code, others, arguments)  # another release's


class _AsItIs:
    """Pydantic would copy a message into a plain string."""

    def __get_pydantic_core_schema__(self, *_: object) -> dict[str, Any]:
        return {"type": "is-instance", "cls": str}


Sentence = Annotated[str, _AsItIs()]  # in a stored result
