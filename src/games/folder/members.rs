//! Finding members by their paths.
//!
//! A manifest may name thousands, many in the same archive. So each is unpacked only once.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use crate::base::Result;
use crate::games::tree::{Game, Node, names};

/// The members that have been asked for so far, and the archives that lead to them.
#[derive(Default)]
pub struct Members(Mutex<Known>);

/// Both go by a node's path.
#[derive(Default)]
struct Known {
    nodes: HashMap<String, Arc<Node>>,
    /// The index of each member of an archive, by its folded path there.
    indices: HashMap<String, HashMap<String, usize>>,
}

impl Members {
    /// The member at `path` below `root`, unpacked. Letter case does not count.
    pub fn find(&self, game: &Game, root: &Arc<Node>, path: &str) -> Result<Option<Arc<Node>>> {
        let known = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let path = names::folded(path);
        let (mut node, mut start) = (root.clone(), 0);
        // A member's own path may have several names.
        for end in path
            .match_indices('/')
            .map(|(at, _)| at)
            .chain([path.len()])
        {
            let indices = known.indices.entry(node.path.clone()).or_insert_with(|| {
                let names = node.names().iter().map(|name| names::folded(name));
                names.zip(0..).collect()
            });
            let Some(&index) = indices.get(&path[start..end]) else {
                continue;
            };
            node = match known.nodes.get(&node.path_of(index)) {
                Some(member) => member.clone(),
                None => game.member(&node, index)?,
            };
            known.nodes.insert(node.path.clone(), node.clone());
            start = end + 1;
        }
        Ok((start > path.len()).then_some(node))
    }
}
