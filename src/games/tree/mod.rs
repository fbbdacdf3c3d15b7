//! A game as a tree: containers hold members, and a member may be compressed, a container, or both.
//!
//! Only this module recurses. It goes down from a [`Node`] to its members as they are asked for,
//! and [`Changes`] goes back up.

mod changes;
mod layer;
pub mod names;
mod stored;

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

pub use changes::Changes;
pub use layer::{Layer, Packed};
pub use stored::Region;

use super::workers::Workers;
use crate::base::{Error, FormatError, Part, ReadAt, Result, Warning};
use crate::containers::{self, Container, Member, Packing};
use crate::images::{Image, View};

/// Real games nest archives and streams less than half as deep.
const DEEPEST: usize = 16;
/// A stream is unpacked in memory, so one with more data than this is left packed. GAME itself may
/// have more than a member, of which each thread holds one.
pub const MOST_IN_MEMBER: u64 = 64 << 20;
const MOST_IN_GAME: u64 = 384 << 20;
/// A game may unpack to this many bytes, and so many times its own length more. Each member counts
/// for a block on disk besides its data.
const ALLOWANCE: (u64, u64) = (512 << 20, 8);
const BLOCK: u64 = 4096;
const MOST_REHEARSED: u64 = 8 << 20;

/// A small file that holds itself, or shares its data, can unpack to any size.
#[derive(Debug, thiserror::Error)]
#[error("it unpacks to over {} MiB, far more than any game of its size", .0 >> 20)]
pub struct TooMuch(u64);

impl FormatError for TooMuch {}

/// An image, and what is shared by all who walk its tree.
#[derive(Debug)]
pub struct Game<'a> {
    pub image: Image<'a>,
    pub workers: Workers,
    /// How much of the allowance has been used.
    unpacked: AtomicU64,
}

/// Where some bytes lie: in the image's data, or in what a stream has unpacked to.
#[derive(Clone, Debug)]
pub struct Bytes {
    memory: Option<Arc<Vec<u8>>>,
    pub range: Range<u64>,
}

impl Bytes {
    pub fn length(&self) -> u64 {
        self.range.end - self.range.start
    }

    pub fn is_in_image(&self) -> bool {
        self.memory.is_none()
    }

    /// The part `range`, which counts from the start of these.
    fn part(&self, range: Range<u64>) -> Self {
        let (memory, start) = (self.memory.clone(), self.range.start);
        let range = start + range.start..start + range.end;
        Self { memory, range }
    }
}

/// The game itself, or a member of a container in it.
#[derive(Debug)]
pub struct Node {
    /// Its container, and its index there.
    pub parent: Option<(Arc<Node>, usize)>,
    /// Its path on disk, with `/` between the names. The game's own is empty.
    pub path: String,
    /// The streams that it is packed in, from the outside in.
    pub layers: Vec<Layer>,
    /// What is inside those.
    pub data: Bytes,
    /// Its table, if its data is a container.
    pub table: Option<Box<dyn Container>>,
    /// Why it is left packed or whole, though it looks like a stream or a container.
    pub fault: Option<String>,
    /// How many containers and streams its data lies in.
    depth: usize,
    names: OnceLock<Vec<String>>,
}

impl Node {
    pub fn members(&self) -> &[Member] {
        self.table.as_ref().map_or(&[], |table| table.members())
    }

    /// The path of member `index`.
    pub fn path_of(&self, index: usize) -> String {
        let name = &self.names()[index];
        match &*self.path {
            "" => name.clone(),
            path => format!("{path}/{name}"),
        }
    }

    /// The members' paths within this node.
    pub fn names(&self) -> &[String] {
        let paths = self.members().iter().map(|member| &member.path[..]);
        self.names.get_or_init(|| names::on_disk(paths))
    }

    /// Its entry in its container's table.
    pub fn entry(&self) -> Option<&Member> {
        let (parent, index) = self.parent.as_ref()?;
        Some(&parent.members()[*index])
    }

    /// The index of each member on the way from the game down to it.
    pub fn address(&self) -> Vec<usize> {
        let Some((parent, index)) = &self.parent else {
            return Vec::new();
        };
        let mut address = parent.address();
        address.push(*index);
        address
    }

    /// Whether its table calls it a packed program, and it did not unpack.
    pub fn is_left_packed_program(&self) -> bool {
        let is_program = |entry: &Member| matches!(entry.packing, Packing::Backward { .. });
        self.layers.is_empty() && self.entry().is_some_and(is_program)
    }

    /// What is wrong with it or its table.
    pub fn warnings(&self) -> Vec<Warning> {
        let of_table = self.table.iter().flat_map(|table| table.warnings());
        let left = |fault| Warning::Caveat(format!("it is left as it is stored, since {fault}"));
        let fault = self.fault.iter().map(left);
        let all = fault.chain(of_table.cloned());
        all.map(|warning| self.about(warning)).collect()
    }

    /// `warning` with this node's path before it.
    fn about(&self, warning: Warning) -> Warning {
        match (&*self.path, warning) {
            ("", warning) => warning,
            (path, Warning::Caveat(text)) => Warning::Caveat(format!("{path}: {text}")),
            (path, warning) => Warning::MayBreakGame(format!("{path}: {warning}")),
        }
    }
}

/// Whether a node's streams are opened. `scan` and `patch` go by offsets, which only stored bytes have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Open {
    Unpacked,
    AsStored,
}

impl<'a> Game<'a> {
    pub fn new(image: Image<'a>, threads: usize) -> Self {
        Self {
            image,
            workers: Workers::new(threads),
            unpacked: 0.into(),
        }
    }

    /// The whole game.
    pub fn root(&self, open: Open) -> Result<Arc<Node>> {
        let (memory, range) = (None, 0..self.image.length());
        self.open(None, String::new(), Bytes { memory, range }, open)
    }

    /// Member `index` of `parent`, unpacked.
    pub fn member(&self, parent: &Arc<Node>, index: usize) -> Result<Arc<Node>> {
        // Once the allowance is used up, no more is unpacked.
        self.spend(0)?;
        let start = parent.members()[index].range.start;
        let node = self.copy_of_member(parent, index, start, Open::Unpacked)?;
        let is_copied = node.layers.is_empty() && node.table.is_none();
        self.spend_on_file(if is_copied { node.data.length() } else { 0 })?;
        Ok(node)
    }

    /// The copy of member `index` that lies at `start` in `parent`.
    fn copy_of_member(
        &self,
        parent: &Arc<Node>,
        index: usize,
        start: u64,
        open: Open,
    ) -> Result<Arc<Node>> {
        let range = &parent.members()[index].range;
        let stored = parent.data.part(start..start + (range.end - range.start));
        let path = parent.path_of(index);
        self.open(Some((parent.clone(), index)), path, stored, open)
    }

    fn open(
        &self,
        parent: Option<(Arc<Node>, usize)>,
        path: String,
        data: Bytes,
        open: Open,
    ) -> Result<Arc<Node>> {
        let mut node = Node {
            depth: parent.as_ref().map_or(0, |(parent, _)| parent.depth + 1),
            parent,
            path,
            layers: Vec::new(),
            data,
            table: None,
            fault: None,
            names: OnceLock::new(),
        };
        match self.look_into(&mut node, open) {
            Err(error) if is_fatal(&error) => return Err(error),
            Err(Error::OutputLimit { limit }) => {
                let limit = limit >> 20;
                node.fault = Some(format!("it holds over {limit} MiB"));
                self.spend(limit << 20)?;
            }
            Err(error) => node.fault = Some(error.to_string()),
            Ok(()) => {}
        }
        Ok(Arc::new(node))
    }

    /// Unpacks `node` and reads its table, as far as it has either.
    fn look_into(&self, node: &mut Node, open: Open) -> Result<()> {
        let mut packing = node.entry().map_or(Packing::Unknown, |entry| entry.packing);
        let most = node
            .parent
            .as_ref()
            .map_or(MOST_IN_GAME, |_| MOST_IN_MEMBER);
        // A ROM may start with any bytes, and a program is no archive.
        let is_rom = node.parent.is_none() && self.image.console().is_some();
        while packing != Packing::Plain && !is_rom {
            if node.depth >= DEEPEST {
                let message = format!("it lies inside {DEEPEST} archives and streams already");
                return Err(Error::Other {
                    message,
                    hint: None,
                });
            }
            if packing == Packing::Unknown {
                node.table = containers::open(&self.read(&node.data))?;
            }
            if node.table.is_some() || open == Open::AsStored {
                break;
            }
            let Some((layer, mut data)) = Layer::unpack(self, &node.data, packing, most)? else {
                break;
            };
            self.spend(data.len() as u64)?;
            if let (Packing::Backward { .. }, Some((parent, index))) = (packing, &node.parent) {
                let table = parent.table.iter();
                table.for_each(|table| table.after_unpacking(*index, &mut data));
                packing = Packing::Plain;
            }
            let (range, memory) = (0..data.len() as u64, Some(Arc::new(data)));
            (node.data, node.depth) = (Bytes { memory, range }, node.depth + 1);
            node.layers.push(layer);
        }
        Ok(())
    }

    /// Fails if the members of `root`, with other files of these `lengths`, go past the allowance.
    ///
    /// Writing files takes far longer than unpacking them, so a small file that would fill the disk is
    /// found out first. For a large game, unpacking twice would cost more than it could save.
    pub fn rehearse(&self, root: &Arc<Node>, mut lengths: impl Iterator<Item = u64>) -> Result<()> {
        let before = self.unpacked.load(Relaxed);
        lengths.try_for_each(|length| self.spend_on_file(length))?;
        if self.image.length() <= MOST_REHEARSED {
            self.open_all(root)?;
        }
        self.unpacked.store(before, Relaxed);
        Ok(())
    }

    fn open_all(&self, node: &Arc<Node>) -> Result<()> {
        let indices = Vec::from_iter(0..node.members().len());
        let open = |&index: &usize| self.open_all(&self.member(node, index)?);
        self.workers.map(&indices, open).into_iter().collect()
    }

    /// Counts a file of so many `bytes` against the allowance.
    pub fn spend_on_file(&self, bytes: u64) -> Result<()> {
        self.spend(BLOCK + bytes)
    }

    fn spend(&self, bytes: u64) -> Result<()> {
        let allowed = ALLOWANCE.0 + ALLOWANCE.1 * self.image.length();
        if self.unpacked.fetch_add(bytes, Relaxed) + bytes > allowed {
            return Err(TooMuch(allowed).into());
        }
        Ok(())
    }

    /// `bytes`, with positions that count from their start.
    pub fn read(&self, bytes: &Bytes) -> Part<Holder<'_>> {
        Part::new(self.holder(bytes), bytes.range.clone())
    }

    /// What `bytes` lie in, up to their end. Positions in it are places.
    pub fn read_up_to(&self, bytes: &Bytes) -> Part<Holder<'_>> {
        Part::new(self.holder(bytes), 0..bytes.range.end)
    }

    fn holder(&self, bytes: &Bytes) -> Holder<'_> {
        match &bytes.memory {
            Some(memory) => memory.clone(),
            None => Arc::<View>::new(self.image.contents()),
        }
    }
}

type Holder<'g> = Arc<dyn ReadAt + 'g>;

/// Whether `error` ends all work, where others only show that some bytes are not what they seemed.
pub fn is_fatal(error: &Error) -> bool {
    matches!(
        error,
        Error::Read(_) | Error::InputChanged | Error::OutOfMemory { .. }
    ) || error.own::<TooMuch>().is_some()
}
