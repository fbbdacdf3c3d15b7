//! The way back up the tree: each changed node is packed as before, and its container is laid out
//! again, until only edits to the image are left.

use std::collections::BTreeMap;
use std::mem;
use std::ops::Range;
use std::sync::Arc;

use super::{Game, Node, Packed};
use crate::base::{Error, ReadAt, Result};
use crate::containers::{self, Change, Member};
use crate::images::{Edits, Mended};

/// The changes to a game that are yet to be written.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    /// By [address](Node::address).
    nodes: BTreeMap<Vec<usize>, Changed>,
    /// The game itself, once it is packed.
    whole: Option<Change>,
}

#[derive(Clone, Debug)]
struct Changed {
    node: Arc<Node>,
    /// What has been written over its data.
    edits: Edits,
    /// Its members that are packed already.
    members: containers::Changes,
}

impl Changes {
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty() && self.whole.is_none()
    }

    fn of(&mut self, node: &Arc<Node>) -> &mut Changed {
        self.nodes.entry(node.address()).or_insert_with(|| Changed {
            node: node.clone(),
            edits: Edits::new(node.data.length()),
            members: containers::Changes::new(),
        })
    }

    /// The edits to the data of `node`, to add to.
    pub fn edits_to(&mut self, node: &Arc<Node>) -> &mut Edits {
        &mut self.of(node).edits
    }

    /// Those so far.
    pub fn edits_so_far(&self, node: &Node) -> Option<&Edits> {
        Some(&self.nodes.get(&node.address())?.edits)
    }

    /// Gives `node` new stored bytes. It fails if it has been given some already.
    pub fn replace(&mut self, node: &Arc<Node>, change: Change) -> Result<()> {
        if self.replacement(node).is_some() {
            let message = "it is changed both as a whole and in another way".into();
            let hint = Some("keep only one of the edits".into());
            return Err(node.blame(Error::Other { message, hint }));
        }
        match &node.parent {
            Some((parent, index)) => self.of(parent).members.insert(*index, change),
            None => self.whole.replace(change),
        };
        Ok(())
    }

    /// What [`replace`](Self::replace) has given `node`.
    pub fn replacement(&self, node: &Node) -> Option<&Change> {
        match &node.parent {
            Some((parent, index)) => self.nodes.get(&parent.address())?.members.get(index),
            None => self.whole.as_ref(),
        }
    }

    /// Works out all the edits to the image, with every table and checksum mended.
    pub fn finish(mut self, game: &Game) -> Result<(Edits, Mended)> {
        let mut mended = Mended::default();
        while let Some(depth) = self.nodes.keys().map(Vec::len).max() {
            let level = self
                .nodes
                .extract_if(.., |address, _| address.len() == depth);
            let level: Vec<_> = level.map(|(_, changed)| changed).collect();
            let results = game.workers.map(&level, |changed| changed.finish(game));
            for (Changed { node, .. }, result) in level.iter().zip(results) {
                let (change, notes) = result.map_err(|error| node.blame(error))?;
                let part = |part| match &*node.path {
                    "" => part,
                    path => format!("{part} of {path}"),
                };
                mended.parts.extend(notes.parts.into_iter().map(part));
                let warnings = notes.warnings.into_iter();
                mended.warnings.extend(warnings.map(|it| node.about(it)));
                mended.warnings.extend(node.warnings());
                self.replace(node, change)?;
            }
        }
        let unchanged = || Edits::new(game.image.length());
        let mut edits = self.whole.map_or_else(unchanged, |whole| whole.stored);
        let of_image = game.image.mend(&mut edits)?;
        mended.parts.extend(of_image.parts);
        mended.warnings.extend(of_image.warnings);
        Ok((edits, mended))
    }
}

impl Changed {
    /// The node's new stored bytes.
    fn finish(&self, game: &Game) -> Result<(Change, Mended)> {
        let (node, mut mended) = (&self.node, Mended::default());
        let (old, mut edits) = (game.read(&node.data), self.edits.clone());
        if let Some(table) = node.table.as_ref().filter(|_| !self.members.is_empty()) {
            let before = self.edits.over(&old);
            let rebuilt = table.rebuild(&before, &self.members, &mut mended)?;
            self.read_back(&before, &rebuilt)?;
            edits = edits.followed_by(&rebuilt);
        }
        let (change, packed) = node.pack(game, edits)?;
        mended
            .warnings
            .extend(packed.into_iter().flat_map(|it| it.warnings));
        Ok((change, mended))
    }

    /// Fails unless the table of the `rebuilt` container leads to the right bytes for every member.
    fn read_back(&self, old: &dyn ReadAt, rebuilt: &Edits) -> Result<()> {
        let new: &dyn ReadAt = &rebuilt.over(old);
        let wrong = |what: &str| Error::Other {
            message: format!("{what} does not read back right, so nothing was written"),
            hint: Some("the table may be damaged, or members may overlap it".into()),
        };
        let table = containers::open(new).ok().flatten();
        let olds = self.node.members();
        let table = table.filter(|table| table.members().len() == olds.len());
        let table = table.ok_or_else(|| wrong("the new table"))?;
        for (index, (before, after)) in olds.iter().zip(table.members()).enumerate() {
            let change = self.members.get(&index);
            let is_untouched = before.range == after.range && !rebuilt.touch(after.range.clone());
            if before.is_mended || is_untouched && change.is_none() {
                continue;
            }
            let stored = old.part(before.range.clone());
            let unchanged = Edits::new(stored.length());
            let expected = change
                .map_or(&unchanged, |change| &change.stored)
                .over(&stored);
            for copy in copies(after).take(if change.is_some() { usize::MAX } else { 1 }) {
                if before.path != after.path
                    || !<dyn ReadAt>::is_same_as(&expected, &new.part(copy))?
                {
                    return Err(wrong(&self.node.names()[index]));
                }
            }
        }
        Ok(())
    }
}

fn copies(member: &Member) -> impl Iterator<Item = Range<u64>> {
    let length = member.range.end - member.range.start;
    let starts = [&member.range.start].into_iter().chain(&member.copies);
    starts.map(move |&start| start..start + length)
}

impl Node {
    /// What to store for this node's data with `edits` made. If that is compressed, the outermost
    /// stream's level comes too, with the warnings of all.
    pub fn pack(&self, game: &Game, edits: Edits) -> Result<(Change, Option<Packed>)> {
        let old = game.read(&self.data);
        let mut packed: Option<Packed> = None;
        for layer in self.layers.iter().rev() {
            let mut outer = match &packed {
                Some(inner) => layer.pack(game, &inner.bytes)?,
                None => layer.pack(game, &edits.over(&old))?,
            };
            outer
                .warnings
                .extend(packed.into_iter().flat_map(|it| it.warnings));
            packed = Some(outer);
        }
        let change = match &mut packed {
            Some(packed) => packed.take_change(self.stored_length()),
            None => Change {
                stored: edits,
                plain_length: None,
            },
        };
        Ok((change, packed))
    }

    pub fn stored_length(&self) -> u64 {
        let outermost = self.layers.first().map(|layer| &layer.stored);
        outermost.unwrap_or(&self.data).length()
    }

    /// `error`, which came of this node, with its path.
    fn blame(&self, error: Error) -> Error {
        if self.path.is_empty() || super::is_fatal(&error) {
            return error;
        }
        Error::Other {
            message: format!("{}: {error}", self.path),
            hint: error.advice(),
        }
    }
}

impl Packed {
    /// Moves the bytes into the change to a member that had `old_length` of them.
    pub fn take_change(&mut self, old_length: u64) -> Change {
        Change {
            stored: Edits::replacing(old_length, Arc::new(mem::take(&mut self.bytes))),
            plain_length: self.plain_length,
        }
    }
}
