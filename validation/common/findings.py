"""What a study has found, assembled once for the terminal, the notebook and the page."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from ucmodel.display import markup
from validation.common.tabular import Table


class Findings(NamedTuple):
    """A study's tables, its remarks on them, and its verdict if it has one."""

    tables: Sequence[Table]
    remarks: Sequence[str] = ()
    verdict: str = ""

    @property
    def sentences(self) -> list[str]:
        return [self.verdict, *self.remarks] if self.verdict else list(self.remarks)

    def text(self) -> str:
        """The tables that have rows, and then the sentences."""
        tables = [
            table.with_note() if table.note else str(table) for table in self.tables if table.rows
        ]
        return "\n\n".join(filter(None, [*tables, "\n".join(self.sentences)]))

    def html(self) -> str:
        """A verdict leads, with its remarks. Remarks without one follow the tables."""
        tables = [table._repr_html_() for table in self.tables if table.rows]
        sentences = markup.paragraphs(self.sentences)
        if self.verdict:
            return markup.fragment(sentences, *tables)
        return markup.fragment(*tables, sentences)


class Study(ABC):
    """An answer that shows its findings when it is printed, and as the value of a cell."""

    @abstractmethod
    def _findings(self) -> Findings: ...

    def __str__(self) -> str:
        return self._findings().text()

    def _repr_html_(self) -> str:
        return self._findings().html()
