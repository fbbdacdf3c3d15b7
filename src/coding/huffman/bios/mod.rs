//! The Huffman coding that the BIOS of the Game Boy Advance and DS reads, for `huff4` and `huff8`.
//!
//! After the header comes a table of byte pairs. The first pair is the table's size and the root,
//! and each other pair is the two children of a node. Then come the codes, in little-endian words.

mod layout;
mod reader;
mod tree;

use std::marker::PhantomData;

use super::{Census, Entry, code_table, merges};
use crate::base::allocation::{self, VecWriter};
use crate::base::{
    Codec, Error, Fit, Head, Input, Output, Report, Result, Settings, Spec, Starts, Vector, Vetted,
};
use crate::coding::framed::{self, Frame, HEADER};
use reader::Reader;
use tree::Tree;

/// A tree of fewer symbols is too easily chance, unless its stream fills a file or is expected.
const TELLING_SYMBOLS: usize = 3;

/// One of the two formats.
pub trait Depth: Sync {
    /// The bits in a symbol.
    const BITS: u8;
    const SPEC: &Spec;
    const VECTORS: &[Vector];
}

/// The codec for symbols of the depth `D`.
pub struct Huffman<D>(PhantomData<D>);

impl<D: Depth> Huffman<D> {
    pub const CODEC: Self = Self(PhantomData);

    /// The header's first byte.
    const TYPE: u8 = 0x20 | D::BITS;

    /// The symbols of `byte`, in the order of their codes.
    fn symbols(byte: usize) -> impl Iterator<Item = usize> {
        let shifts = (0..8).step_by(D::BITS.into());
        shifts.map(move |shift| byte >> shift & ((1 << D::BITS) - 1))
    }

    /// The length of the data, the tree and what follows it, if the tree is an encoder's. Nothing
    /// else is evidence, since any bits at all read as codes.
    fn sound_start(bytes: &[u8]) -> Option<(usize, Tree<'_>, &[u8])> {
        let (length, body) = framed::split(Self::TYPE, bytes)?;
        let (table, words) = body.split_at_checked(tree::table_size(*body.first()?))?;
        let tree = Tree::new(table, D::BITS).ok().filter(|tree| tree.is_tidy)?;
        Some((length, tree, words))
    }

    fn vet_symbols(bytes: &[u8], least: usize) -> Vetted {
        match Self::sound_start(bytes) {
            Some((1.., tree, _)) if tree.symbols >= least => Vetted::Likely,
            _ => Vetted::Unlikely(0),
        }
    }
}

impl<D: Depth> Codec for Huffman<D> {
    fn spec(&self) -> &'static Spec {
        D::SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let length = input.measure_up_to(D::SPEC.max_input)?;
        let header = framed::header(Self::TYPE, length)?;
        let census = Census::take(input, settings.thread_count())?;
        if header != framed::header(Self::TYPE, census.length)? {
            return Err(Error::InputChanged);
        }
        let bytes = || (0..256).filter(|&byte| census.counts[byte] > 0);
        let mut weights = [0; layout::INNER];
        for byte in bytes() {
            Self::symbols(byte).for_each(|symbol| weights[symbol] += census.counts[byte]);
        }
        let mut nodes = merges(&weights);
        if nodes.is_empty() {
            // The root needs two children, even for one symbol or none.
            nodes.push([weights.iter().position(|&w| w > 0).unwrap_or(0); 2]);
        }
        let table = layout::table(&nodes);
        let codes = Tree::new(&table, D::BITS)?.codes();
        let entries = bytes().map(|byte| Entry {
            symbol: byte as u8,
            code: Self::symbols(byte)
                .flat_map(|symbol| codes[symbol].iter().by_vals())
                .collect(),
        });
        let entries: Vec<Entry> = entries.collect();

        let mut packed = [&header, &table[..]].concat();
        let (start, threads) = (packed.len(), settings.thread_count());
        let mut writer = VecWriter(&mut packed);
        let mut bits = Output::new(&mut writer, None);
        super::encode(&entries, &census, input, &mut bits, threads)?;
        let padded = packed.len().next_multiple_of(4);
        allocation::resize(&mut packed, padded, 0)?;
        for word in packed[start..].as_chunks_mut::<4>().0 {
            word.reverse();
        }
        output.put(&packed)?;
        Ok(Report::default())
    }

    fn decode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let frame = Frame::read(input, Self::TYPE, D::SPEC.name)?;
        let mut table = input.array::<1>("before the tree")?.to_vec();
        let rest = tree::table_size(table[0]) - 1;
        if !input.append(&mut table, rest)? {
            return Err(input.truncated("inside the tree"));
        }
        let tree = Tree::new(&table, D::BITS)?;
        let mut reader = Reader::new(&tree, D::BITS);
        let mut report = frame.decode(input, output, settings, |words, wanted, plain| {
            reader.read(words, wanted, plain)
        })?;
        if settings.details {
            let codes = (0..=u8::MAX).zip(tree.codes());
            let used = codes.filter(|(_, code)| !code.is_empty());
            let entries: Vec<_> = used.map(|(symbol, code)| Entry { symbol, code }).collect();
            report.tables.push(code_table(&entries));
        }
        let is_padded = (HEADER + table.len()).is_multiple_of(4);
        let report = report.with("symbols", tree.symbols as u64);
        Ok(report.with("bios_safe", if is_padded { "yes" } else { "no" }))
    }

    fn probe(&self, head: Head, settings: &Settings) -> Fit {
        let Some((length, tree, words)) = Self::sound_start(head.bytes) else {
            return Fit::No;
        };
        let mut plain = Vec::new();
        let used = Reader::new(&tree, D::BITS).read(words, length, &mut plain);
        let end = (plain.len() == length).then_some(head.bytes.len() - words.len() + used);
        match framed::fit(head, settings, length, end) {
            Fit::Start if tree.symbols < TELLING_SYMBOLS => Fit::No,
            fit => fit,
        }
    }

    fn find_starts(&self, starts: &Starts) -> Vec<usize> {
        // In any order of the nodes that leaves no gap, the root's children come first.
        starts
            .if_asked_for()
            .filter(|bytes| bytes[0] == Self::TYPE && bytes[HEADER + 1] & tree::OFFSET == 0)
    }

    fn vet(&self, bytes: &[u8]) -> Vetted {
        Self::vet_symbols(bytes, TELLING_SYMBOLS)
    }

    fn vet_expected(&self, bytes: &[u8]) -> Vetted {
        Self::vet_symbols(bytes, 1)
    }

    fn evidence(&self, bytes: &[u8]) -> u32 {
        // Each symbol has a node, whose byte must lead to a free place in the table.
        Self::sound_start(bytes).map_or(0, |(_, tree, _)| 4 * tree.symbols as u32)
    }

    fn vectors(&self) -> &'static [Vector] {
        D::VECTORS
    }
}
