//! The name table that a DS ROM and a NARC share.

use std::collections::HashSet;

use super::paths::{Path, Paths};
use super::table::{Table, damaged};
use crate::base::Result;

const DIRECTORY_BYTES: u64 = 8;
/// This bit of a name's length marks a directory.
const IS_DIRECTORY: u64 = 0x80;

/// Puts the path of each file that `table` names in `names`, by its ID. After an error, those that
/// were read so far are there.
pub fn read_names(table: &Table, names: &mut [Option<Path>]) -> Result<()> {
    let range = table.range();
    if range.is_empty() {
        return Ok(());
    }
    let (mut paths, mut seen) = (Paths::default(), HashSet::from([0]));
    let mut waiting = vec![(0, Path::new())];
    while let Some((directory, folder)) = waiting.pop() {
        let entry = range.start + DIRECTORY_BYTES * directory;
        let mut place = range.start + table.word(entry)?;
        let mut id = table.half(entry + 4)? as usize;
        // Some tools leave out the zero that ends the last list.
        while place != range.end {
            let first = table.byte(place)?;
            if first == 0 {
                break;
            }
            let length = first & !IS_DIRECTORY;
            let path = paths.join(&folder, table.bytes(place + 1, length)?)?;
            place += 1 + length;
            if first & IS_DIRECTORY == 0 {
                let name = names.get_mut(id);
                name.ok_or(damaged(place, "a name belongs to no file"))?
                    .get_or_insert(path);
                id += 1;
            } else {
                let inner = table.half(place)? & 0xfff;
                if !seen.insert(inner) {
                    return Err(damaged(place, "a directory leads back to another"));
                }
                waiting.push((inner, path));
                place += 2;
            }
        }
    }
    Ok(())
}
