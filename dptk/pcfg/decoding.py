"""What the two parsers have in common."""

from typing import NamedTuple, Protocol

import numpy as np
from pydantic import Field

from dptk.config.schema import Section
from dptk.pcfg.grammar import Derivation, Grammar
from dptk.runtime.arrays import Bytes, Doubles


class SearchConfig(Section):
    memory_mb: int = Field(512, ge=1, le=65536, description="Megabytes that the search of one thread may use.")
    max_length: int = Field(150, ge=1, description="The longest sentence that CKY parses whole.")

    def new_memory(self) -> Bytes:
        """Its pages cost nothing until a sentence needs them."""
        return np.empty(self.memory_mb << 20, np.uint8)


class Result(NamedTuple):
    derivations: list[Derivation]  # best first; none if the parse failed
    is_too_large: bool = False  # it failed at a limit of memory or length
    states: int = 0  # considered by the predictive parser
    word_probabilities: Doubles = np.zeros(0)  # each given those before it; zero from where the parse failed


class Decoder(Protocol):
    grammar: Grammar

    def decode(self, emissions: Doubles, k: int, memory: Bytes) -> Result:
        """The k best derivations of a sentence. Each thread brings its own `memory`."""
