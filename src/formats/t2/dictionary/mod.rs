//! Dictionaries: the built-in one, which is computed, and those from files, which are sorted.

mod entry;
mod file;
mod formula;
mod index;

use std::io::{self, Read};
use std::thread;

pub use entry::{Address, Entry};
pub use file::Entries;
pub use formula::{BuiltIn, Recipe};
use index::{AddressIndex, Fingerprinted, Index, Kind, Records};

use crate::base::{Dictionary, Error, Result};

/// What the encoder asks of a dictionary.
pub trait Addresses: Sync {
    /// The lengths of sequence that it has.
    fn depths(&self) -> &[usize];

    /// The shortest address of a sequence, and the least of those.
    fn address(&self, depth: usize, sequence: u64) -> Option<Address>;
}

impl Dictionary {
    /// What the two index files add to the name of their `.t2db`, after a dot.
    pub const INDEX_EXTENSIONS: [&str; 2] = ["idx", "rev"];

    /// The dictionary that is computed, and so needs no tables.
    pub(super) fn built_in() -> Self {
        Self {
            tables: Box::new(()),
        }
    }

    /// The tables by sequence and by token, unless this is the built-in dictionary.
    fn indexes(&self) -> Option<&[Index; 2]> {
        self.tables.downcast_ref()
    }

    /// Reads and checks a `.t2db` file. It takes up to 64 bytes of memory an entry.
    pub fn read(file: impl Read + Send) -> Result<Self> {
        let mut file = Fingerprinted::new(file);
        let mut records = Records::default();
        Entries::new(&mut file)?.try_for_each(|entry| records.push(entry?))?;
        let fingerprint = file.fingerprint();
        let by_sequence = Index::build(Kind::BySequence, &mut records, fingerprint)?;
        let by_token = Index::build(Kind::ByToken, &mut records, fingerprint)?;
        Ok(Self {
            tables: Box::new([by_sequence, by_token]),
        })
    }

    /// Opens a dictionary from the contents of its index files, which may be memory maps.
    ///
    /// `file`, the `.t2db`, is read only for its fingerprint. Indexes that are damaged or were
    /// made from another file give [`Error::BadIndex`].
    pub fn from_indexes<B>(file: impl Read + Send, [idx, rev]: [B; 2]) -> Result<Self>
    where
        B: AsRef<[u8]> + Send + Sync + 'static,
    {
        let mut file = io::BufReader::with_capacity(256 << 10, Fingerprinted::new(file));
        let mut read_file = || io::copy(&mut file, &mut io::sink());
        // The file is read on a second thread while this one checks the indexes.
        let (read, indexes) = thread::scope(|scope| {
            let reader = thread::Builder::new().spawn_scoped(scope, &mut read_file);
            let indexes = [
                Index::open(Kind::BySequence, idx),
                Index::open(Kind::ByToken, rev),
            ];
            (reader.map(|reader| reader.join()), indexes)
        });
        let read = match read {
            Ok(Ok(read)) => read,
            Ok(Err(panic)) => std::panic::resume_unwind(panic),
            // The system had no thread to give.
            Err(_) => read_file(),
        };
        read.map_err(Error::Read)?;
        let fingerprint = file.get_ref().fingerprint();
        let [by_sequence, by_token] = indexes.map(|index| index?.made_from(fingerprint));
        Ok(Self {
            tables: Box::new([by_sequence?, by_token?]),
        })
    }

    /// The contents of the two index files, in the order of [`INDEX_EXTENSIONS`](Self::INDEX_EXTENSIONS).
    pub fn index_files(&self) -> impl Iterator<Item = &[u8]> {
        self.indexes().into_iter().flatten().map(Index::bytes)
    }

    /// The table for encoding, unless this is [`BuiltIn`].
    pub(super) fn by_sequence(&self) -> Option<AddressIndex<'_>> {
        self.indexes().map(|[by_sequence, _]| by_sequence.view())
    }

    /// The table for decoding.
    pub(super) fn by_token(&self) -> Sequences<'_> {
        Sequences(self.indexes().map(|[_, by_token]| by_token))
    }
}

/// What the decoder asks of a dictionary. With no index, it is the built-in one.
#[derive(Clone, Copy)]
pub struct Sequences<'a>(Option<&'a Index>);

impl Sequences<'_> {
    pub fn sequence(self, depth: usize, address: Address) -> Option<u64> {
        match self.0 {
            None => BuiltIn.sequence(depth, address),
            Some(by_token) => by_token.sequence(depth, address),
        }
    }
}
