//! Sorted tables of a dictionary. They have the same layout in memory and in the `.idx` and `.rev`
//! files, so opening a file is only checking it.

use std::io::{self, Read};

use byteorder::{ByteOrder, LittleEndian};

use super::entry::{Address, DEPTHS, Entry};
use super::{Addresses, Dictionary};
use crate::base::{Error, Result, allocation};
use crate::coding::pages::Pages;
use crate::formats::t2::token::mask;

/// The header, in 64-bit words: magic, CRC of all that follows it, the fingerprint's two, the size
/// of the filter, and a count for each depth.
const HEADER_WORDS: usize = 16;
const HEADER_BYTES: usize = 8 * HEADER_WORDS;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    BySequence,
    ByToken,
}

impl Kind {
    /// It ends in the layout's version.
    fn magic(self) -> u64 {
        u64::from_le_bytes(match self {
            Self::BySequence => *b"T2DBIDX1",
            Self::ByToken => *b"T2DBREV1",
        })
    }

    fn fault(self, fault: &'static str) -> Error {
        let extension = Dictionary::INDEX_EXTENSIONS[self as usize];
        Error::BadIndex { extension, fault }
    }
}

/// The length and the CRC of a whole `.t2db` file.
pub type Fingerprint = [u64; 2];

/// A reader that takes the fingerprint of what passes through it.
pub struct Fingerprinted<R> {
    inner: R,
    length: u64,
    crc: crc32fast::Hasher,
}

impl<R> Fingerprinted<R> {
    pub fn new(inner: R) -> Self {
        Self {
            inner,
            length: 0,
            crc: crc32fast::Hasher::new(),
        }
    }

    pub fn fingerprint(&self) -> Fingerprint {
        [self.length, self.crc.clone().finalize().into()]
    }
}

impl<R: Read> Read for Fingerprinted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.length += count as u64;
        self.crc.update(&buffer[..count]);
        Ok(count)
    }
}

/// For each depth, `(sequence, address)` pairs.
#[derive(Default)]
pub struct Records([Vec<(u64, u64)>; 16]);

impl Records {
    pub fn push(&mut self, entry: Entry) -> Result<()> {
        let record = (entry.sequence, entry.address.0);
        allocation::extend(&mut self.0[entry.depth], &[record])
    }
}

pub struct Index {
    kind: Kind,
    bytes: Box<dyn AsRef<[u8]> + Send + Sync>,
    /// Where the records of each depth start, in bytes. The filter starts where they end.
    starts: [usize; 17],
}

impl Index {
    /// Sorts `records` and lays them out.
    pub fn build(kind: Kind, records: &mut Records, fingerprint: Fingerprint) -> Result<Self> {
        let count: usize = records.0.iter().map(Vec::len).sum();
        let filter_words = if kind == Kind::BySequence {
            count.div_ceil(4).next_power_of_two()
        } else {
            0
        };
        let mut bytes = Pages::<u8>::new(HEADER_BYTES + 16 * count + 8 * filter_words)?;
        let (header, rest) = bytes.split_at_mut(HEADER_BYTES);
        let (table, filter) = rest.split_at_mut(16 * count);
        let mut table = table.as_chunks_mut::<16>().0.iter_mut();
        let (filter, _) = filter.as_chunks_mut();
        for (depth, records) in records.0.iter_mut().enumerate() {
            let arrange = |&(sequence, address): &(u64, u64)| match kind {
                Kind::BySequence => [sequence, address],
                Kind::ByToken => [address, sequence],
            };
            records.sort_unstable_by_key(|record| {
                // One wide number compares faster than a pair.
                let [key, value] = arrange(record);
                u128::from(key) << 64 | u128::from(value)
            });
            for (record, place) in records.iter().zip(&mut table) {
                LittleEndian::write_u64_into(&arrange(record), place);
            }
            if kind == Kind::BySequence {
                for &(sequence, _) in records.iter() {
                    let (word, bits) = filter_bits(depth, sequence, filter_words);
                    filter[word] = (u64::from_le_bytes(filter[word]) | bits).to_le_bytes();
                }
            } else if let Some(pair) = records.windows(2).find(|pair| pair[0].1 == pair[1].1) {
                let (sequence, address) = (pair[0].0, Address(pair[0].1));
                return Err(Error::DuplicateToken(
                    Entry {
                        depth,
                        sequence,
                        address,
                    }
                    .token(),
                ));
            }
        }
        let mut words = vec![
            kind.magic(),
            0,
            fingerprint[0],
            fingerprint[1],
            filter_words as u64,
        ];
        words.extend(DEPTHS.map(|depth| records.0[depth].len() as u64));
        LittleEndian::write_u64_into(&words, header);
        let crc = crc32fast::hash(&bytes[16..]);
        LittleEndian::write_u32(&mut bytes[8..], crc);
        Self::open(kind, bytes)
    }

    pub fn open(kind: Kind, bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self> {
        let all = bytes.as_ref();
        let words = header(all).filter(|words| words[0] == kind.magic());
        let [_, crc, _, _, filter_words, counts @ ..] =
            words.ok_or(kind.fault("is not an index"))?;
        let mut starts = [HEADER_BYTES; 17];
        let size = |count: u64, unit| {
            usize::try_from(count)
                .unwrap_or(usize::MAX)
                .saturating_mul(unit)
        };
        for (depth, count) in DEPTHS.zip(counts) {
            starts[depth + 1] = starts[depth].saturating_add(size(count, 16));
        }
        if starts[16].saturating_add(size(filter_words, 8)) != all.len()
            || filter_words.is_power_of_two() != (kind == Kind::BySequence)
            || crc != u64::from(crc32fast::hash(&all[16..]))
        {
            return Err(kind.fault("is damaged"));
        }
        Ok(Self {
            kind,
            bytes: Box::new(bytes),
            starts,
        })
    }

    /// Passes the index through if it is that of the file with this fingerprint.
    pub fn made_from(self, fingerprint: Fingerprint) -> Result<Self> {
        if header(self.bytes()).is_some_and(|words| words[2..4] == fingerprint) {
            return Ok(self);
        }
        Err(self
            .kind
            .fault("is stale, or belongs to another dictionary"))
    }

    pub fn bytes(&self) -> &[u8] {
        (*self.bytes).as_ref()
    }

    /// The value of the first record with this key.
    fn find(&self, depth: usize, key: u64) -> Option<u64> {
        let table = &self.bytes()[self.starts[depth]..self.starts[depth + 1]];
        let (records, _) = table.as_chunks::<16>();
        let first = records.partition_point(|record| LittleEndian::read_u64(record) < key);
        let (found_key, value) = records.get(first)?.split_at(8);
        (LittleEndian::read_u64(found_key) == key).then(|| LittleEndian::read_u64(value))
    }

    /// For a [`Kind::ByToken`] index.
    pub fn sequence(&self, depth: usize, address: Address) -> Option<u64> {
        self.find(depth, address.0)
            .map(|sequence| sequence & mask(depth))
    }

    /// For a [`Kind::BySequence`] index.
    pub fn view(&self) -> AddressIndex<'_> {
        AddressIndex {
            index: self,
            depths: DEPTHS
                .filter(|&depth| self.starts[depth] < self.starts[depth + 1])
                .collect(),
            filter: self.bytes()[self.starts[16]..].as_chunks().0,
        }
    }
}

fn header(bytes: &[u8]) -> Option<[u64; HEADER_WORDS]> {
    let mut words = [0; HEADER_WORDS];
    LittleEndian::read_u64_into(bytes.get(..HEADER_BYTES)?, &mut words);
    Some(words)
}

/// A Bloom filter's word for a sequence, and its three bits there. Nearly every lookup is a miss,
/// and the filter answers those with one load.
#[inline(always)]
fn filter_bits(depth: usize, sequence: u64, words: usize) -> (usize, u64) {
    let hash = (sequence << 4 | depth as u64).wrapping_mul(0xd6e8_feb8_6659_fd93);
    let hash = (hash ^ hash >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93);
    (
        (hash >> 16) as usize & (words - 1),
        1 << (hash >> 58) | 1 << (hash >> 52 & 63) | 1 << (hash >> 46 & 63),
    )
}

pub struct AddressIndex<'a> {
    index: &'a Index,
    depths: Vec<usize>,
    filter: &'a [[u8; 8]],
}

impl Addresses for AddressIndex<'_> {
    fn depths(&self) -> &[usize] {
        &self.depths
    }

    #[inline(always)]
    fn address(&self, depth: usize, sequence: u64) -> Option<Address> {
        let (word, bits) = filter_bits(depth, sequence, self.filter.len());
        if u64::from_le_bytes(self.filter[word]) & bits != bits {
            return None;
        }
        self.index.find(depth, sequence).map(Address)
    }
}
