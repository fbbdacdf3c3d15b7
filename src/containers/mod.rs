//! ROMs, discs and archives that have a table of their files. Each lists its members, and can lay
//! them out again when some change. Nothing here knows a compression format, or looks into a member.

mod container;
mod ds;
mod extents;
mod layout;
mod narc;
mod nitro;
mod opera;
mod paths;
mod rarc;
mod sarc;
mod table;
#[cfg(test)]
mod tests;
mod u8_archive;

pub use container::{Change, Changes, Container, Member, Packing};

use crate::base::{ReadAt, Result};

const CONTAINERS: &[container::Open] = &[
    narc::open,
    u8_archive::open,
    rarc::open,
    sarc::open,
    opera::open,
    ds::open,
];

/// Reads the table of `data`, if that is a container of any kind.
pub(crate) fn open(data: &dyn ReadAt) -> Result<Option<Box<dyn Container>>> {
    let mut head = [0; 512];
    let count = data.read_at(0, &mut head)?;
    let mut answers = CONTAINERS.iter().map(|open| open(data, &head[..count]));
    answers.find_map(Result::transpose).transpose()
}
