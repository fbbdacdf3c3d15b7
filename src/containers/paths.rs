//! Building the members' paths, within limits that a damaged table cannot get around.

use crate::base::{Error, Result};

const MOST_NAMES: usize = 64;
/// The memory for the paths of one table. A disc of 50,000 files needs about a third of it.
const MOST_BYTES: usize = 64 << 20;
/// About what a member takes in memory besides its path, and a name besides its bytes.
const MEMBER_BYTES: usize = 128;
const NAME_BYTES: usize = 48;

/// The names of some folders, from the outermost, and then that of a file or a folder.
pub type Path = Vec<Vec<u8>>;

/// Makes all the paths of one table, and counts their memory.
#[derive(Default)]
pub struct Paths {
    spent: usize,
}

impl Paths {
    /// The path of `name` in `folder`.
    pub fn join(&mut self, folder: &[Vec<u8>], name: &[u8]) -> Result<Path> {
        self.make(folder.iter().map(Vec::as_slice).chain([name]))
    }

    pub fn make<'n>(&mut self, names: impl Iterator<Item = &'n [u8]>) -> Result<Path> {
        let mut path = Vec::with_capacity(names.size_hint().0);
        self.spend(MEMBER_BYTES)?;
        for name in names {
            if path.len() == MOST_NAMES {
                return Err(Error::Limit("a path may be 64 names deep"));
            }
            self.spend(NAME_BYTES + name.len())?;
            path.push(name.to_vec());
        }
        Ok(path)
    }

    /// Counts other memory or work that grows with the table.
    pub fn spend(&mut self, bytes: usize) -> Result<()> {
        self.spent += bytes;
        if self.spent > MOST_BYTES {
            return Err(Error::Limit("a list of files may take 64 MiB"));
        }
        Ok(())
    }
}

/// The name of a member that has none. Users keep their edits under it, so it must never change.
pub fn numbered(index: u64) -> Vec<u8> {
    format!("{index:04}.bin").into_bytes()
}
