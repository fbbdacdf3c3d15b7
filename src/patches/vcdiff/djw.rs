//! DJW, xdelta3's own secondary compressor: up to eight Huffman tables, which take turns.

use crate::base::{Result, allocation};
use crate::patches::fields::Fields;

const LONGEST_CODE: usize = 20;
/// The move-to-front queue of code lengths, as it starts.
const LENGTH_QUEUE: [u8; 21] = [
    0, 4, 5, 6, 7, 8, 9, 10, 3, 11, 2, 12, 13, 1, 14, 15, 16, 17, 18, 19, 20,
];

/// Unpacks a section to `length` bytes.
pub fn unpack(packed: Fields, length: usize) -> Result<Vec<u8>> {
    let bits = &mut Bits {
        packed,
        byte: 0,
        left: 0,
    };
    let table_count = bits.field(3)? + 1;
    let sector = match table_count {
        1 => length.max(1),
        _ => 5 * (bits.field(5)? + 1),
    };
    let symbols = bits.field(4)? + 7;
    let mut list = List::read(bits, symbols, 4, &LENGTH_QUEUE)?;
    let (mut tables, mut lengths) = (Vec::new(), [1; 256]);
    for _ in 0..table_count {
        // A byte with no code in one table has none in the next, and the list leaves it out.
        for length in lengths.iter_mut().filter(|length| **length != 0) {
            *length = list.next(bits)?;
        }
        tables.push(Code::new(&lengths));
    }

    let mut choices = allocation::zeros::<u8>(length.div_ceil(sector))?;
    if table_count > 1 {
        let queue: Vec<_> = (0..table_count as u8).collect();
        let mut list = List::read(bits, table_count + 1, 3, &queue)?;
        for choice in &mut choices {
            *choice = list.next(bits)?;
        }
    }
    let mut plain = allocation::zeros(length)?;
    for (sector, choice) in plain.chunks_mut(sector).zip(choices) {
        for byte in sector {
            *byte = tables[usize::from(choice)].read(bits)?;
        }
    }
    let is_used_up = bits.packed.is_empty();
    bits.packed
        .require(is_used_up, "a section goes on after its DJW data")?;
    Ok(plain)
}

/// A section's bits, from the lowest of each byte up.
struct Bits<'a> {
    packed: Fields<'a>,
    byte: u8,
    left: u8,
}

impl Bits<'_> {
    #[inline]
    fn next(&mut self) -> Result<usize> {
        if self.left == 0 {
            (self.byte, self.left) = (self.packed.byte()?, 8);
        }
        let bit = self.byte & 1;
        (self.byte, self.left) = (self.byte >> 1, self.left - 1);
        Ok(bit.into())
    }

    fn field(&mut self, count: usize) -> Result<usize> {
        (0..count).try_fold(0, |value, _| Ok(value << 1 | self.next()?))
    }
}

/// A canonical Huffman code.
struct Code {
    /// How many codes have each length, from 1 up.
    counts: [usize; LONGEST_CODE],
    /// In the order of their codes.
    symbols: Vec<u8>,
}

impl Code {
    fn new(lengths: &[u8]) -> Self {
        let (mut counts, mut symbols) = ([0; LONGEST_CODE], Vec::new());
        for (length, count) in (1..).zip(&mut counts) {
            let before = symbols.len();
            let own = (0..=u8::MAX)
                .zip(lengths)
                .filter(|(_, own)| **own == length);
            symbols.extend(own.map(|(symbol, _)| symbol));
            *count = symbols.len() - before;
        }
        Self { counts, symbols }
    }

    fn read(&self, bits: &mut Bits) -> Result<u8> {
        // `rank` counts from the first code of the current length, which is symbol `first`.
        let (mut rank, mut first) = (0, 0);
        for count in self.counts {
            rank = rank << 1 | bits.next()?;
            if rank < count {
                return Ok(self.symbols[first + rank]);
            }
            (rank, first) = (rank - count, first + count);
        }
        Err(bits
            .packed
            .damaged("a section has a DJW code that its table lacks"))
    }
}

/// Values that are coded by move-to-front, with repeats of the front one counted.
struct List {
    code: Code,
    queue: Vec<u8>,
    /// How many more times the front value is due.
    repeats: u64,
    /// How many symbols of a count have come in a row.
    digits: u32,
}

impl List {
    /// Reads the code lengths of its `symbols`, which take `width` bits each.
    fn read(bits: &mut Bits, symbols: usize, width: usize, queue: &[u8]) -> Result<Self> {
        let lengths = (0..symbols).map(|_| Ok(bits.field(width)? as u8));
        Ok(Self {
            code: Code::new(&lengths.collect::<Result<Vec<_>>>()?),
            queue: queue.into(),
            repeats: 0,
            digits: 0,
        })
    }

    fn next(&mut self, bits: &mut Bits) -> Result<u8> {
        if self.repeats == 0 {
            // No list is long enough to use up 64 digits, and no code has more symbols than the
            // queue has entries, plus one.
            match self.code.read(bits)? {
                digit @ (0 | 1) => {
                    self.repeats = u64::from(digit + 1) << self.digits;
                    self.digits += 1;
                }
                symbol => {
                    self.queue[..symbol.into()].rotate_right(1);
                    (self.repeats, self.digits) = (1, 0);
                }
            }
        }
        self.repeats -= 1;
        Ok(self.queue[0])
    }
}
