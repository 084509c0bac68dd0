"""Keep the blocks of one program between its rounds of inequalities. Proofs never use them."""

from collections.abc import Iterator

from ..model.block import Block, Label
from ..model.blocks.transform import TransformedBlock
from ..model.inequalities.catalogue import cut_blocks, in_order_of_blocks
from ..model.program import Program
from ..support.limits import check_limits

BYTES_PER_TERM = {False: 12, True: 60}  # by whether the values are Python's integers


class BlockCache:
    """The blocks of programs that differ only in their inequalities, as far as ``memory`` bytes hold them."""

    def __init__(self, memory: float) -> None:
        self._room = memory
        self._plain: list[Block | TransformedBlock] = []
        self._added: dict[Label, Block] = {}

    def _has_room_for(self, block: Block | TransformedBlock) -> bool:
        if isinstance(block, TransformedBlock):
            self._room -= block.nbytes
        else:
            self._room -= len(block.values) * BYTES_PER_TERM[block.values.dtype == object]
        return self._room >= 0

    def clear(self) -> None:
        """Free the memory."""
        self._plain, self._added = [], {}

    def _plain_blocks(self, program: Program) -> Iterator[Block | TransformedBlock]:
        kept = []
        for block in program.with_cuts(()).solver_blocks():
            if self._has_room_for(block):
                kept.append(block)
            yield block
        if self._room >= 0:
            self._plain = kept

    def of(self, program: Program) -> Iterator[Block | TransformedBlock]:
        """Yield a program's blocks. Their order is the same whatever is kept, as checkpoints need."""
        yield from self._plain or self._plain_blocks(program)
        known, missing = dict(self._added), [label for label in program.cuts if label not in self._added]
        for block in cut_blocks(program.space, program.johnson, missing):
            check_limits()
            known[block.label] = block
            if self._has_room_for(block):
                self._added[block.label] = block
        yield from (known[label] for label in in_order_of_blocks(program.cuts) if label in known)
