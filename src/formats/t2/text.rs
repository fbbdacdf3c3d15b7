//! The `.t2` text: its header, and hex digits however an editor has saved them.

use crate::base::{Error, Input, Output, Result};

const BASE_62: &[u8; 62] = b"0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
const CHUNK: usize = 64 << 10;

pub fn write(cycles: u32, digits: &[u8], output: &mut Output) -> Result<()> {
    let (mut text, mut rest) = (vec![b'!'], cycles as usize);
    loop {
        text.insert(0, BASE_62[rest % 62]);
        rest /= 62;
        if rest == 0 {
            break;
        }
    }
    output.put(&text)?;
    for chunk in digits.chunks(4 * CHUNK) {
        text.clear();
        text.extend(chunk.iter().map(|&digit| to_ascii(digit)));
        output.put(&text)?;
    }
    Ok(())
}

#[inline(always)]
pub fn to_ascii(digit: u8) -> u8 {
    digit + if digit < 10 { b'0' } else { b'a' - 10 }
}

/// The value of a character that is a hex digit, in either case.
#[inline(always)]
pub fn from_ascii(character: u8) -> u8 {
    // Only letters have bit 6, and the low half of `a` and `A` is 1.
    let is_letter = character >> 6 & 1;
    (character & 15) + 9 * is_letter
}

pub struct Header {
    /// Stops at `u64::MAX`.
    pub cycles: u64,
    /// Whether the count has any digits. Without them it is 0.
    pub has_count: bool,
    pub version: u64,
}

pub struct Reader<'a, 'b> {
    input: &'a mut Input<'b>,
    /// The bytes in a character, and which of them holds an ASCII value.
    width: usize,
    low: usize,
    /// A chunk of characters, one byte each, of which `used` are done with.
    text: Vec<u8>,
    used: usize,
    /// Where the chunk starts in the input.
    offset: u64,
}

impl<'a, 'b> Reader<'a, 'b> {
    /// Works out the encoding and reads the header.
    pub fn open(input: &'a mut Input<'b>) -> Result<(Self, Header)> {
        // A byte-order mark tells UTF-8, UTF-16 and UTF-32 apart. Without one, a zero byte in the
        // first character means UTF-16.
        let (mark_bytes, width, low) = match input.head()?.bytes {
            [0xef, 0xbb, 0xbf, ..] => (3, 1, 0),
            [0xff, 0xfe, 0, 0, ..] => (4, 4, 0),
            [0, 0, 0xfe, 0xff, ..] => (4, 4, 3),
            [0xff, 0xfe, ..] => (2, 2, 0),
            [0xfe, 0xff, ..] => (2, 2, 1),
            [_, 0, ..] => (0, 2, 0),
            [0, _, ..] => (0, 2, 1),
            _ => (0, 1, 0),
        };
        input.advance_to(input.position() + mark_bytes)?;
        let mut reader = Self {
            input,
            width,
            low,
            text: Vec::new(),
            used: 0,
            offset: 0,
        };
        let header = reader.header()?;
        Ok((reader, header))
    }

    fn header(&mut self) -> Result<Header> {
        let (mut cycles, mut has_count) = (0u64, false);
        let mark = loop {
            let Some(character) = self.peek()? else {
                return Err(self.input.truncated("before the version mark"));
            };
            match BASE_62.iter().position(|&digit| digit == character) {
                Some(digit) => cycles = cycles.saturating_mul(62).saturating_add(digit as u64),
                None if b"!*".contains(&character) => break character,
                None => return Err(self.stray("expected a cycle count in base 62, then ! or *")),
            }
            has_count = true;
            self.used += 1;
        };
        self.used += 1;
        let (version, more) = match (mark, self.peek()?) {
            (b'*', _) => (10, 0),
            (_, Some(b'!')) => (2, 1),
            (_, Some(b'?')) => (4, 1),
            _ => (1, 0),
        };
        self.used += more;
        Ok(Header {
            cycles,
            has_count,
            version,
        })
    }

    /// The next character that is not white space.
    fn peek(&mut self) -> Result<Option<u8>> {
        while self.refill()? {
            match self.text[self.used] {
                character if character.is_ascii_whitespace() => self.used += 1,
                character => return Ok(Some(character)),
            }
        }
        Ok(None)
    }

    /// The values of the next digits of the body, or `None` at its end. A character that does not
    /// belong is an error once the digits before it have been handed out.
    pub fn next_digits(&mut self) -> Result<Option<&[u8]>> {
        if !self.refill()? {
            return Ok(None);
        }
        let (start, mut end) = (self.used, self.text.len());
        // Unlike `all`, this has no early exit, which lets the compiler vectorise it.
        let only_digits = self.text[start..]
            .iter()
            .fold(true, |all, character| all & character.is_ascii_hexdigit());
        if only_digits {
            self.used = end;
        } else {
            end = self.squeeze_out_white_space();
            if self.used == start {
                return Err(self.stray("the body holds a character that is not a hex digit"));
            }
        }
        let digits = &mut self.text[start..end];
        for character in digits.iter_mut() {
            *character = from_ascii(*character);
        }
        Ok(Some(digits))
    }

    /// Passes over hex digits and white space, moving the digits together. Returns where they end.
    fn squeeze_out_white_space(&mut self) -> usize {
        let mut end = self.used;
        while let Some(&character) = self.text.get(self.used) {
            if character.is_ascii_hexdigit() {
                self.text[end] = character;
                end += 1;
            } else if !character.is_ascii_whitespace() {
                break;
            }
            self.used += 1;
        }
        end
    }

    /// Reads on if the chunk is used up, and returns whether a character is there.
    fn refill(&mut self) -> Result<bool> {
        if self.used < self.text.len() {
            return Ok(true);
        }
        (self.offset, self.used) = (self.input.position(), 0);
        self.input.next_chunk(&mut self.text, CHUNK)?;
        if !self.text.len().is_multiple_of(self.width) {
            return Err(self.input.truncated("inside a wide character"));
        }
        if self.width > 1 {
            // A character outside ASCII must not pass for one inside it, so it becomes 0.
            let narrow = |unit: &[u8]| match unit.iter().filter(|&&byte| byte != 0).count() {
                1 => unit[self.low],
                _ => 0,
            };
            self.text = self.text.chunks(self.width).map(narrow).collect();
        }
        Ok(!self.text.is_empty())
    }

    fn stray(&self, fault: &'static str) -> Error {
        let offset = self.offset + (self.used * self.width) as u64;
        Error::Damaged { offset, fault }
    }
}
