//! Reads and writes `.t2db` files.

use std::fmt;
use std::io::{self, Read, Write};

use super::entry::{Address, DEPTHS, Entry};
use crate::base::{Error, Input, Result};
use crate::formats::t2::{text, token};

const MAGIC: &[u8] = b"TRAKSHT2";
const VERSION: u32 = 2;
/// Where the number of entries is, unless the header says otherwise.
const COUNT_OFFSET: u64 = 20;
pub const HEADER_BYTES: u64 = COUNT_OFFSET + 8;

const LONGEST_ENTRY: usize = 2 + 15 + 1 + 17;
const CHUNK: usize = 256 << 10;

pub fn entry_bytes(entry: &Entry) -> u64 {
    (2 + entry.depth + 1 + entry.token_length()) as u64
}

pub fn write(
    count: u64,
    entries: impl Iterator<Item = Entry>,
    output: &mut dyn Write,
) -> io::Result<()> {
    let mut buffer = [
        MAGIC,
        &VERSION.to_le_bytes(),
        &COUNT_OFFSET.to_le_bytes(),
        &count.to_le_bytes(),
    ]
    .concat();
    for Entry {
        depth,
        sequence,
        address,
    } in entries
    {
        let width = address.digits();
        let hex = |value, count| token::digits(value, count).map(text::to_ascii);
        buffer.extend((depth as u16).to_le_bytes());
        buffer.extend(hex(sequence, depth));
        buffer.extend([
            2 + width as u8,
            text::to_ascii(depth as u8),
            text::to_ascii(width as u8),
        ]);
        buffer.extend(hex(address.counter(), width));
        if buffer.len() >= CHUNK {
            output.write_all(&buffer)?;
            buffer.clear();
        }
    }
    output.write_all(&buffer)?;
    output.flush()
}

/// The entries of a `.t2db` file, in its order and in constant memory.
///
/// Each is checked, but only [`Dictionary::read`](super::Dictionary::read) notices a token that
/// occurs twice.
pub struct Entries<'a> {
    input: Input<'a>,
    declared: u64,
    /// `None` after the end or an error.
    left: Option<u64>,
    buffer: Vec<u8>,
    used: usize,
}

impl<'a> Entries<'a> {
    /// Reads the header.
    pub fn new(file: impl Read + Send + 'a) -> Result<Self> {
        let mut input = Input::stream(file);
        input.expect_magic(MAGIC, "t2db")?;
        let version = u32::from_le_bytes(input.array("inside the header")?);
        if version != VERSION {
            return Err(Error::Unknown {
                field: "version",
                value: version.into(),
            });
        }
        let offset = u64::from_le_bytes(input.array("inside the header")?);
        if offset < COUNT_OFFSET {
            return Err(input.damaged("the entries would start inside the header"));
        }
        input.advance_to(offset).map_err(|error| match error {
            Error::Truncated { .. } => input.truncated("before its entries start"),
            other => other,
        })?;
        let declared = u64::from_le_bytes(input.array("inside the number of entries")?);
        Ok(Self {
            input,
            declared,
            left: Some(declared),
            buffer: Vec::new(),
            used: 0,
        })
    }

    /// The number of entries that the header claims.
    pub fn declared(&self) -> u64 {
        self.declared
    }

    /// The bytes of the file that have been passed.
    pub fn offset(&self) -> u64 {
        self.input.position() - (self.buffer.len() - self.used) as u64
    }

    fn read(&mut self, left: u64) -> Result<Option<Entry>> {
        if self.buffer.len() - self.used < LONGEST_ENTRY {
            self.buffer.drain(..self.used);
            self.used = 0;
            self.input.append(&mut self.buffer, CHUNK)?;
        }
        let (bytes, offset) = (&self.buffer[self.used..], self.offset());
        if left == 0 {
            if !bytes.is_empty() {
                return Err(Error::TrailingData { offset });
            }
            return Ok(None);
        }
        match parse(bytes) {
            Some(Ok(entry)) => {
                self.used += entry_bytes(&entry) as usize;
                self.left = Some(left - 1);
                Ok(Some(entry))
            }
            Some(Err(fault)) => Err(Error::Damaged { offset, fault }),
            None => Err(Error::CannotHold {
                claimed: self.declared,
                what: "entries",
                offset: self.input.position(),
            }),
        }
    }
}

impl fmt::Debug for Entries<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Entries")
            .field("declared", &self.declared)
            .field("offset", &self.offset())
            .finish_non_exhaustive()
    }
}

impl Iterator for Entries<'_> {
    type Item = Result<Entry>;

    fn next(&mut self) -> Option<Self::Item> {
        let left = self.left.take()?;
        self.read(left).transpose()
    }
}

/// The entry that starts `bytes`, or `None` if they end first.
fn parse(bytes: &[u8]) -> Option<Result<Entry, &'static str>> {
    const MALFORMED: &str =
        "an entry's token is not a well-formed address of its sequence's length";
    let (depth, rest) = bytes.split_first_chunk()?;
    let depth = usize::from(u16::from_le_bytes(*depth));
    if !DEPTHS.contains(&depth) {
        return Some(Err("an entry's sequence is not 5 to 15 digits long"));
    }
    let (sequence, rest) = rest.split_at_checked(depth)?;
    let (&length @ 3..=17, rest) = rest.split_first()? else {
        return Some(Err(MALFORMED));
    };
    let (start, counter) = rest.get(..length.into())?.split_at(2);
    Some(match (hex(sequence), hex(start), hex(counter)) {
        (None, ..) => Err("an entry's sequence is not hex"),
        (Some(sequence), Some(start), Some(value))
            if start == (16 * depth + counter.len()) as u64 =>
        {
            let address = Address::new(value, counter.len());
            Ok(Entry {
                depth,
                sequence,
                address,
            })
        }
        _ => Err(MALFORMED),
    })
}

fn hex(characters: &[u8]) -> Option<u64> {
    let (mut value, mut valid) = (0, true);
    for &character in characters {
        value = value << 4 | u64::from(text::from_ascii(character));
        valid &= character.is_ascii_hexdigit();
    }
    valid.then_some(value)
}
