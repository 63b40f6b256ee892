"""Whatever a user reads, in both languages. A front end picks one as it shows it."""

from collections.abc import Iterable
from typing import Literal, NamedTuple, TypedDict, Unpack

Language = Literal["zh", "en"]


class Text(NamedTuple):
    en: str
    zh: str

    @classmethod
    def of(cls, value: object) -> "Text":
        """A text as it is. Anything else, such as a path or a figure, reads the same in both."""
        return value if isinstance(value, Text) else cls(str(value), str(value))

    def say(self, language: Language) -> str:
        return self.zh if language == "zh" else self.en

    def format(self, **values: object) -> "Text":
        """Fills in the {names}. A value that is a text goes in in the matching language."""

        def filled(language: Language) -> str:
            said = {k: v.say(language) if isinstance(v, Text) else v for k, v in values.items()}
            return self.say(language).format(**said)

        return Text(filled("en"), filled("zh"))

    def join(self, parts: Iterable[object]) -> "Text":
        """With this between the parts. Empty ones are left out."""
        texts = [text for part in parts if part is not None and any(text := Text.of(part))]
        return Text(
            self.en.join(each.en for each in texts), self.zh.join(each.zh for each in texts)
        )

    def followed_by(self, suffix: object) -> "Text":
        """With something that reads the same in both languages, such as a level."""
        return Text(f"{self.en} {suffix}", f"{self.zh} {suffix}")


NO_TEXT = Text("", "")
AND = Text(", ", "、")
OR = Text(" or ", " 或 ")


def sentences(*parts: Text | None) -> Text:
    """Joins sentences as each language does, and skips those that are None."""
    return Text(" ", "").join(parts)


class Place(TypedDict, total=False):
    file: str
    row: int | None  # of a sheet, from 1
    column: int | None
    key: str  # a file's key, as in gases.HCl.cylinders.2, or the argument that a workflow refuses


class Located(Text):
    """A text that also holds its place and its code as data, so that no code has to read it."""

    place: Place
    code: str  # which fault it is, where a program may want to know
    message: Text  # the words that follow its place


def located(*places_then_message: object, code: str = "", **place: Unpack[Place]) -> Located:
    """A message after its file, row or key. It keeps the data of each part that has some.

    So `located(text)` gives the data of any text, and `located(text, key=...)` adds to it.
    """
    whole = Located(*Text(": ", "：").join(places_then_message))
    whole.place, whole.code, whole.message = {}, code, Text.of(places_then_message[-1])
    for part in places_then_message:
        if isinstance(part, Located):
            whole.place |= part.place
            whole.code = code or part.code
    if isinstance(whole.message, Located) and whole.message.place:
        whole.message = whole.message.message
    whole.place |= place
    return whole
