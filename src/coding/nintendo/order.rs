//! The byte order of the numbers in a `yaz0`, `yay0` or `mio0` header.
//!
//! Nothing marks it. Big-endian is the rule, so it is taken unless the tokens refute it and bear
//! out the other. Most lengths are absurd when reversed, and then there is nothing to try.

use std::io;

use super::search::vet_marked;
use super::{Header, Packing, decode};
use crate::base::{
    Direction, Error, FormatOption, Input, OptionKind, Output, Report, Result, Settings, Trailer,
    Vetted,
};
use crate::coding::bits::load;

pub const LITTLE_ENDIAN: FormatOption = FormatOption::new(
    "--little-endian",
    OptionKind::Switch,
    Direction::Both,
    "The header's numbers are little-endian, as in some games; decompressing finds that out itself",
);

/// The size of these headers: a magic number and three numbers.
pub const HEADER_SIZE: usize = 16;

/// No game holds this much in one stream, so a reading that gives less is the likelier.
const ABSURD_LENGTH: u32 = 64 << 20;

/// The tokens of a long stream may well pause at a length below this. And the bytes after a stream
/// so short hardly ever read as more tokens, because their matches reach before the data.
const SHORT_LENGTH: u32 = 2048;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Big,
    Little,
}

impl Order {
    pub fn of(settings: &Settings) -> Self {
        match settings.get(&LITTLE_ENDIAN) {
            Some(_) => Self::Little,
            None => Self::Big,
        }
    }

    /// The three numbers of `header`.
    pub fn read(self, header: &[u8]) -> [u32; 3] {
        [4, 8, 12].map(|at| self.convert(u32::from_be_bytes(load(header, at))))
    }

    pub fn write(self, magic: &[u8; 4], numbers: [u32; 3]) -> Vec<u8> {
        let words = numbers.map(|number| self.convert(number).to_be_bytes());
        [magic, words.as_flattened()].concat()
    }

    fn convert(self, number: u32) -> u32 {
        match self {
            Self::Big => number,
            Self::Little => number.swap_bytes(),
        }
    }

    /// Tells of this order in the report of a decoded stream.
    pub fn note(self, mut report: Report) -> Report {
        if self == Self::Big {
            return report;
        }
        report.options.push((&LITTLE_ENDIAN, 1));
        report.with("byte_order", "little-endian")
    }

    /// The order of the header at which `input` stands, and is left. `parse` reads the header.
    pub fn find<P: Packing>(
        input: &mut Input,
        settings: &Settings,
        parse: impl Fn(Self) -> Result<Header>,
    ) -> Result<Self> {
        if Self::of(settings) == Self::Little {
            return Ok(Self::Little);
        }
        let (big, Ok(little)) = (parse(Self::Big).ok(), parse(Self::Little)) else {
            return Ok(Self::Big);
        };
        let is_no_rival = |big: Header| {
            let is_same = (big.length, big.starts) == (little.length, little.starts);
            is_same || little.length >= ABSURD_LENGTH.max(big.length)
        };
        if big.is_some_and(is_no_rival) {
            return Ok(Self::Big);
        }
        let available = input.measure()?;
        if !little.could_fit::<P>(available) {
            return Ok(Self::Big);
        }
        let big = big.filter(|big| big.could_fit::<P>(available));
        let big_holds = |big: Option<Header>, input: &mut Input| -> Result<bool> {
            let Some(big) = big else { return Ok(false) };
            Ok(try_out::<P>(input, &big, settings)?.is_some_and(|end| {
                end.is_before_padding || big.length >= SHORT_LENGTH.min(little.length)
            }))
        };
        if big_holds(big.filter(|big| big.length < ABSURD_LENGTH), input)? {
            return Ok(Self::Big);
        }
        let Some(end) = try_out::<P>(input, &little, settings)? else {
            return Ok(Self::Big);
        };
        // A huge stream may have paused here by chance. Finding out takes long, so it is not tried
        // where, at its ratio so far, it would need several times the input.
        let may_go_on = |big: &Header| {
            let needed = end.size * u64::from(big.length / little.length.max(1));
            big.length >= ABSURD_LENGTH && (little.length < SHORT_LENGTH || needed < 4 * available)
        };
        if big_holds(big.filter(may_go_on), input)? {
            return Ok(Self::Big);
        }
        Ok(Self::Little)
    }
}

/// For a scan: whether the tokens in `bytes` are sound in either order.
pub fn vet<P: Packing>(bytes: &[u8], parse: impl Fn(Order) -> Result<Header>) -> Vetted {
    let Vetted::Unlikely(read) = vet_marked::<P>(bytes, parse(Order::Big)) else {
        return Vetted::Likely;
    };
    match vet_marked::<P>(bytes, parse(Order::Little)) {
        Vetted::Unlikely(more) => Vetted::Unlikely(read + more),
        likely => likely,
    }
}

/// Where the tokens end, by one reading of the header.
struct End {
    size: u64,
    is_before_padding: bool,
}

/// The end of the stream, if it is a good one. Only padding may follow it, or else, inside a larger
/// input, it must come exactly at the length, and with the unused flags 0.
fn try_out<P: Packing>(
    input: &mut Input,
    header: &Header,
    settings: &Settings,
) -> Result<Option<End>> {
    let mut strict = Settings::default();
    (strict.strict, strict.threads, strict.offset) = (true, 1, settings.offset);
    let mut sink = io::sink();
    let end = match decode::<P>(input, &mut Output::new(&mut sink, None), header, &strict) {
        Err(error @ Error::Read(_)) => return Err(error),
        Ok((report, ending))
            if settings.offset.is_none() || ending.overflow == 0 && ending.has_clean_flags =>
        {
            let size = report.input_bytes;
            input.rewind_to(header.origin + size)?;
            let mut next = [0; 8];
            let count = input.fill(&mut next)?;
            let is_before_padding = Trailer::of(&next[..count]).is_padding();
            Some(End {
                size,
                is_before_padding,
            })
        }
        _ => None,
    };
    input.rewind_to(header.origin)?;
    Ok(end)
}
