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
        if let Some(big) = big.filter(|big| big.length < ABSURD_LENGTH) {
            let is_settled = match try_out::<P>(input, &big, settings)? {
                Ends::Badly => false,
                Ends::Exactly => big.length >= SHORT_LENGTH.min(little.length),
                Ends::BeforePadding => true,
            };
            if is_settled {
                return Ok(Self::Big);
            }
        }
        Ok(match try_out::<P>(input, &little, settings)? {
            Ends::Badly => Self::Big,
            _ => Self::Little,
        })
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

/// How the tokens end, by one reading of the header.
enum Ends {
    Badly,
    /// Inside a larger input: at the length, and with their unused flags 0.
    Exactly,
    /// With only padding after them, or inside a larger input, exactly and with a little of it.
    BeforePadding,
}

fn try_out<P: Packing>(input: &mut Input, header: &Header, settings: &Settings) -> Result<Ends> {
    let mut strict = Settings::default();
    (strict.strict, strict.threads, strict.offset) = (true, 1, settings.offset);
    let mut sink = io::sink();
    let ends = match decode::<P>(input, &mut Output::new(&mut sink, None), header, &strict) {
        Err(error @ Error::Read(_)) => return Err(error),
        Ok(_) if settings.offset.is_none() => Ends::BeforePadding,
        Ok((report, ending)) if ending.overflow == 0 && ending.has_clean_flags => {
            input.rewind_to(header.origin + report.input_bytes)?;
            let mut next = [0; 8];
            let count = input.fill(&mut next)?;
            if Trailer::of(&next[..count]).is_padding() {
                Ends::BeforePadding
            } else {
                Ends::Exactly
            }
        }
        _ => Ends::Badly,
    };
    input.rewind_to(header.origin)?;
    Ok(ends)
}
