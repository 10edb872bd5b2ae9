"""Finding the cells of CoNLL-U text.

The scanner accepts only text that the reader in `formats` would hand back unchanged. Anything
else goes through that reader, which repairs it or explains what is wrong.
"""

from treeshift import limits
from treeshift.native import Bytes, IntPairRows, Ints, entry, inline_kernel, signed

COLUMNS = 10
START, END = range(2)

TAB, NEWLINE, HASH, DASH, DOT, ZERO = b"\t\n#-.0"
IRREGULAR = -1
_SENTENCE_WORDS = limits.SENTENCE_WORDS


@inline_kernel
def _number(data: Bytes, start: int) -> tuple[int, int]:
    """The number at `start`, and where it ends. A leading zero ends it at once."""
    value, end = 0, start
    while 0 <= signed(data[end]) - ZERO <= 9 and end - start < 9 and (value or end == start):
        value = 10 * value + signed(data[end]) - ZERO
        end += 1
    return value, end


@entry
def scan(data: Bytes, breaks: Ints, cells: IntPairRows, starts: Ints) -> int:
    """Fill in the cells of each word and the first word of each sentence; count the sentences.

    `breaks` holds the place of every tab and line end. Cell 0 of a word is all the text from
    the end of the word before to the end of its own ID.
    """
    sentences = words = count = range_end = line = written = index = 0
    starts[0] = 0
    while index < len(breaks):
        if data[line] == NEWLINE:
            if count == 0 or range_end > count or count > _SENTENCE_WORDS:
                return IRREGULAR
            sentences += 1
            starts[sentences] = words
            count = range_end = 0
        elif data[line] == HASH:
            while data[breaks[index]] != NEWLINE:
                index += 1
        else:
            if index + COLUMNS > len(breaks):
                return IRREGULAR
            start, is_regular = line, True
            for column in range(COLUMNS):
                end = breaks[index + column]
                is_regular &= end > start
                is_regular &= data[end] == (TAB if column < COLUMNS - 1 else NEWLINE)
                cells[words, column, START], cells[words, column, END] = start, end
                start = end + 1
            number, end = _number(data, line)
            mark = data[end]
            is_regular &= end > line and (mark == DOT or number == count + 1)
            if mark == DASH or mark == DOT:
                last, last_end = _number(data, end + 1)
                is_regular &= last_end == breaks[index] > end + 1
                if mark == DASH:
                    is_regular &= range_end < number <= last
                    range_end = last
            else:
                is_regular &= end == breaks[index]
                cells[words, 0, START], written = written, start - 1
                words += 1
                count += 1
            if not is_regular:
                return IRREGULAR
            index += COLUMNS - 1
        line = breaks[index] + 1
        index += 1
    return sentences if count == 0 else IRREGULAR


@entry
def find_breaks(data: Bytes, breaks: Ints) -> int:
    """Note the place of each tab and line end, with no branch to mispredict, and count them."""
    count = 0
    for place in range(len(data)):
        breaks[count] = place
        count += (data[place] == TAB) | (data[place] == NEWLINE)
    return count
