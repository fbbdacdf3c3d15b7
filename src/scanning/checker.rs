//! The last check of what the threads find. It takes the findings in order, and sees all the data.

use super::candidate::{Candidate, Finding};
use super::finder::Finder;
use super::reads::Reads;
use super::stream::Embedded;
use super::window::{VETTED_BYTES, Window};
use crate::base::{Error, Fit, Head, ReadAt, Result, Settings};

/// No more damaged streams than this are listed.
const MOST_DAMAGED: usize = 100;
/// This much of a stream shows whether it has a magic number.
const MAGIC_BYTES: usize = 32;

/// A stream that has a magic number and a sound start, but does not decode: its place, its format
/// and the fault.
pub type Damage = (u64, &'static str, Error);

#[derive(Debug, Default)]
pub struct Checker {
    window: Window,
    /// The end of the latest candidate that started in no other.
    reach: u64,
    /// The reads from places outside candidates, and from those inside. Chance reads from inside a
    /// stream often run on past it, and must not keep the next stream from being tried.
    reads: [Reads; 2],
}

impl Checker {
    /// The candidate that `finding` is, if it is one.
    pub fn check(
        &mut self,
        finder: &Finder,
        data: &dyn ReadAt,
        finding: Finding,
        damaged: &mut Vec<Damage>,
    ) -> Result<Option<Candidate>> {
        let (place, _) = finding.key();
        let is_inside = place < self.reach;
        let candidate = match finding {
            Finding::Found(candidate) => candidate,
            Finding::Undecided(start, range) => {
                let (window, reads) = (&mut self.window, &mut self.reads[usize::from(is_inside)]);
                if reads.are_many(start) {
                    return Ok(None);
                }
                window.hold(data, place, &range)?;
                if !finder.passes(window, start, reads) {
                    return Ok(None);
                }
                match finder.decode(window, &data.part(0..range.end), start, reads) {
                    Ok(candidate) => candidate,
                    Err(error @ (Error::Read(_) | Error::OutOfMemory { .. })) => return Err(error),
                    Err(error) => {
                        let (codec, bytes) = (finder.codec(start), window.vetted(place));
                        let head = Head::of(&bytes[..bytes.len().min(MAGIC_BYTES)]);
                        let is_marked = codec.probe(head, &Settings::default()) == Fit::Marked;
                        if is_marked && !is_inside && damaged.len() < MOST_DAMAGED {
                            damaged.push((place, codec.spec().name, error));
                        }
                        return Ok(None);
                    }
                }
            }
        };
        let range = candidate.stream.range();
        if !ends_well(&candidate.stream) || !data.is_data(range.clone())? {
            return Ok(None);
        }
        if !is_inside {
            self.reach = range.end;
        }
        Ok(Some(candidate))
    }
}

/// The end of a long stream has not been vetted, and chance tokens seldom add up to the length.
pub fn ends_well(stream: &Embedded) -> bool {
    !stream.overruns || stream.packed_bytes <= VETTED_BYTES as u64
}
