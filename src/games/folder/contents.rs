//! The files that a game has, and the bytes of the game that each stands for.

use std::sync::Arc;

use super::manifest::{Item, Location, Manifest, at_line};
use super::members::Members;
use super::{FolderError, FolderOptions, complaint};
use crate::base::allocation::VecWriter;
use crate::base::{Error, Part, ReadAt, Result, Warning};
use crate::games::patching::{PatchError, Site, stream_at};
use crate::games::scan::{Scan, words_to};
use crate::games::tree::{Game, MOST_IN_MEMBER, Node, Open, Region, is_fatal};
use crate::images::Pointers;
use crate::scanning::{self, Embedded};

/// The bytes of a game that a file stands for.
#[derive(Clone, Debug)]
pub enum Spot {
    /// All the data of a member, or of the game.
    Whole(Arc<Node>),
    /// The data of a stream that no table lists.
    Stream(Site),
    /// A range of plain bytes.
    Plain(Region),
}

/// What is equal for two spots only if they are the same bytes.
pub type SpotKey = (Vec<usize>, Option<(u64, u64)>);

impl Spot {
    pub fn node(&self) -> &Arc<Node> {
        match self {
            Self::Whole(node) => node,
            Self::Stream(Site { region, .. }) | Self::Plain(region) => &region.node,
        }
    }

    pub fn key(&self) -> SpotKey {
        let part = match self {
            Self::Whole(_) => None,
            Self::Stream(Site { stream, .. }) => Some((stream.place + stream.prefix_bytes, 0)),
            Self::Plain(region) => Some((region.range.start, region.range.end)),
        };
        (self.node().address(), part)
    }

    /// Whether it is an archive, which comes out as a folder.
    pub fn is_folder(&self) -> bool {
        matches!(self, Self::Whole(node) if node.table.is_some())
    }

    /// What the game has there.
    pub fn data<'g>(&self, game: &'g Game) -> Result<Arc<dyn ReadAt + 'g>> {
        let holder = game.read_up_to(&self.node().data);
        Ok(match self {
            Self::Whole(node) => Arc::new(game.read(&node.data)),
            Self::Plain(region) => Arc::new(Part::new(holder, region.range.clone())),
            Self::Stream(Site { stream, .. }) => {
                game.spend_on_file(stream.plain_bytes)?;
                let (mut data, mut settings) = (Vec::new(), stream.settings());
                (settings.offset, settings.threads) = (Some(stream.place), 1);
                let stored = Part::new(holder, 0..stream.range().end);
                let mut input = (&stored as &dyn ReadAt).input(stream.place);
                let codec = stream.codec;
                codec.decompress(&mut input, &mut VecWriter(&mut data), &settings)?;
                Arc::new(data)
            }
        })
    }
}

/// A game's root, and its streams if it has no table.
pub struct Contents {
    pub root: Arc<Node>,
    /// The name of the game's file, and the CRC-32 of its data.
    pub game_name: String,
    pub crc32: u32,
    members: Members,
    /// In order.
    pub streams: Vec<Embedded>,
    pub pointers: Option<Pointers>,
    pub warnings: Vec<Warning>,
}

/// The name of the stream at `offset` of a game with no table.
pub fn stream_name(offset: u64) -> String {
    format!("{offset:08x}.bin")
}

impl Contents {
    /// Opens `game`. It fails if that is not the game of `manifest`.
    pub fn of(game: &Game, manifest: &Manifest, options: &FolderOptions) -> Result<Self> {
        let crc32 = game.image.checksum()?;
        manifest.check_game(&game.image, crc32)?;
        let root = game.root(Open::Unpacked)?;
        if let Some(fault) = &root.fault {
            let hint = "`scan` and `patch` still work on what it stores";
            return Err(complaint(
                format!("it cannot be taken apart: {fault}"),
                hint,
            ));
        }
        let mut contents = Self {
            warnings: root.warnings(),
            root,
            game_name: manifest.game.as_ref().unwrap_or(&options.game_name).clone(),
            crc32,
            members: Members::default(),
            streams: Vec::new(),
            pointers: None,
        };
        if contents.is_flat() {
            if let Some(archive) = game.image.as_archive()? {
                return Err(archive);
            }
            let mut scan = Scan::usual(game, &contents.root, options.threads)?;
            contents.streams = scan.rest(game)?;
            (contents.pointers, contents.warnings) = (scan.pointers, scan.warnings);
            let is_huge = |stream: &mut Embedded| stream.plain_bytes > MOST_IN_MEMBER;
            let huge = contents.streams.extract_if(.., is_huge);
            contents.warnings.extend(huge.map(|stream| {
                let (offset, most) = (stream.offset, MOST_IN_MEMBER >> 20);
                Warning::Caveat(format!(
                    "the stream at offset {offset:#x} is left packed, as it holds over {most} MiB"
                ))
            }));
        }
        Ok(contents)
    }

    /// Whether the game is neither a container nor one whole stream.
    pub fn is_flat(&self) -> bool {
        self.root.table.is_none() && self.root.layers.is_empty()
    }

    /// Calls `visit` on all cores with the path and spot of each file and archive that is `wanted`.
    /// The results come in order.
    pub fn walk<R: Send>(
        &self,
        game: &Game,
        options: &FolderOptions,
        wanted: &(dyn Fn(&str) -> bool + Sync),
        visit: &(dyn Fn(&str, Spot) -> Result<Visited<R>> + Sync),
    ) -> Result<Vec<R>> {
        let walk = Walk {
            game,
            options,
            wanted,
            visit,
        };
        if self.root.table.is_some() {
            return walk.members(&self.root, game.image.length());
        }
        let whole = (!self.is_flat()).then(|| (0, Spot::Whole(self.root.clone())));
        let streams = self.streams.iter().map(|it| (it.offset, self.spot_of(it)));
        let files: Vec<_> = whole.into_iter().chain(streams).collect();
        flattened(game.workers.map(&files, |(offset, spot)| {
            let path = stream_name(*offset);
            walk.advance(game.image.length() / files.len() as u64);
            match wanted(&path) {
                true => Ok(visit(&path, spot.clone())?.results),
                false => Ok(Vec::new()),
            }
        }))
    }

    /// The spot of each item of `manifest`. Those that have none are added to `mistakes`.
    pub fn spots_of(
        &self,
        game: &Game,
        manifest: &Manifest,
        mistakes: &mut FolderError,
    ) -> Result<Vec<Option<Spot>>> {
        let spots = game.workers.map(&manifest.items, |item| {
            let spot = self.spot(game, &item.location)?;
            self.check_pointers(item, &spot).map(|()| spot)
        });
        let mut found = Vec::new();
        for (item, spot) in manifest.items.iter().zip(spots) {
            found.push(match spot {
                Err(error) if is_fatal(&error) => return Err(error),
                Err(error) => {
                    mistakes.add(&manifest.path, at_line(item.line, error));
                    None
                }
                Ok(spot) => Some(spot),
            });
        }
        Ok(found)
    }

    /// Fails unless each pointer that `item` names leads to `spot`.
    fn check_pointers(&self, item: &Item, spot: &Spot) -> Result<()> {
        let words = match (spot, &self.pointers) {
            _ if item.pointers.is_empty() => return Ok(()),
            (Spot::Stream(site), Some(pointers)) => words_to(pointers, &site.stream),
            _ => return Err(PatchError::CannotMove.into()),
        };
        let words: Vec<_> = words.map(|word| u64::from(word.place)).collect();
        let Some(wrong) = item.pointers.iter().find(|place| !words.contains(place)) else {
            return Ok(());
        };
        let words: Vec<_> = words.iter().map(|place| format!("{place:#x}")).collect();
        let hint = match &words[..] {
            [] => "no word does".into(),
            words => format!("these do: {}", words.join(", ")),
        };
        Err(complaint(
            format!("the word at {wrong:#x} does not point to this stream"),
            hint,
        ))
    }

    /// A warning if `data`, which differs from what its item names, is that of another stream. So it
    /// is when the user corrects an item's offset, and the file from before is still there.
    pub fn stale_item(&self, game: &Game, data: &dyn ReadAt) -> Result<Option<String>> {
        let start = data.read(0..64)?;
        let is_like = |it: &&Embedded| it.plain_bytes == data.length() && it.preview == start;
        for stream in self.streams.iter().filter(is_like) {
            if self.spot_of(stream).data(game)?.is_same_as(data)? {
                return Ok(Some(format!(
                    "holds the game's own data from offset {:#x}; if its item was for that before, \
                     delete the file and extract again",
                    stream.offset
                )));
            }
        }
        Ok(None)
    }

    fn spot_of(&self, stream: &Embedded) -> Spot {
        let (region, stream) = (Region::of(&self.root), stream.clone());
        Spot::Stream(Site { region, stream })
    }

    /// The bytes that the user means by `location`.
    pub fn spot(&self, game: &Game, location: &Location) -> Result<Spot> {
        let node = match &location.member {
            Some(path) => self.members.find(game, &self.root, path)?.ok_or_else(|| {
                let hint = "give its path as extract writes it, without the folder";
                complaint(format!("the game has no member {path:?}"), hint)
            })?,
            None => self.root.clone(),
        };
        if node.table.is_some() {
            let hint = "name the file with `member = \"PATH\"`; \"at\" then counts in that file";
            let name = location.member.as_deref().unwrap_or("this game");
            return Err(complaint(format!("{name} has a table of files"), hint));
        }
        let Some(at) = location.at else {
            return Ok(Spot::Whole(node));
        };
        let (mut region, length) = (Region::of(&node), node.data.length());
        let place = match node.parent.is_none() && node.data.is_in_image() {
            true => {
                let offset = game.image.offset_meant_by(at);
                game.image.place_of(offset.min(game.image.file_length()))?
            }
            false => region.range.start + at,
        };
        let end = place + location.bytes.unwrap_or(1);
        if end > region.range.end {
            let message =
                format!("that goes past the end of the data, which has {length:#x} bytes");
            return Err(complaint(message, ""));
        }
        if location.bytes.is_some() {
            region.range = place..end;
            return Ok(Spot::Plain(region));
        }
        let listed = self.stream_at(place).filter(|_| node.parent.is_none());
        if let Some(stream) = listed.filter(|it| it.place == place && location.format.is_none()) {
            return Ok(self.spot_of(stream));
        }
        let format = location.format.or(listed.map(|stream| stream.codec));
        let stream = stream_at(game, &region, place, format).map_err(|error| {
            if is_fatal(&error) {
                return error;
            }
            let hint =
                "take the offset from a scan; for data that is not compressed, add `bytes = N`";
            complaint(format!("no stream starts at {at:#x}: {error}"), hint)
        })?;
        Ok(Spot::Stream(Site { region, stream }))
    }

    /// The stream that the scan found at `place`, or with only a prefix before that.
    pub fn stream_at(&self, place: u64) -> Option<&Embedded> {
        let after = self.streams.partition_point(|stream| stream.place <= place);
        let stream = self.streams[..after].last()?;
        [0, stream.prefix_bytes]
            .contains(&(place - stream.place))
            .then_some(stream)
    }

    /// The stream that `path` is named for, though this scan has not listed it. That of another
    /// release may have.
    pub fn unlisted_stream(&self, game: &Game, path: &str) -> Option<Spot> {
        let offset = u64::from_str_radix(path.strip_suffix(".bin")?, 16).ok()?;
        let location = Location {
            at: Some(offset).filter(|_| self.is_flat() && stream_name(offset) == path),
            ..Location::default()
        };
        let Ok(Spot::Stream(site)) = self.spot(game, &location) else {
            return None;
        };
        let is_likely = scanning::is_likely(&game.image.contents(), &site.stream, true).ok()?;
        is_likely.then_some(Spot::Stream(site))
    }
}

/// What a visit to a file or an archive gives.
pub struct Visited<R> {
    pub results: Vec<R>,
    /// Whether to go on into the members of an archive.
    pub goes_on: bool,
}

struct Walk<'w, 'a, R> {
    game: &'w Game<'a>,
    options: &'w FolderOptions,
    wanted: &'w (dyn Fn(&str) -> bool + Sync),
    visit: &'w (dyn Fn(&str, Spot) -> Result<Visited<R>> + Sync),
}

impl<R: Send> Walk<'_, '_, R> {
    /// Visits the members of `node`, which count for `share` bytes of the progress.
    fn members(&self, node: &Arc<Node>, share: u64) -> Result<Vec<R>> {
        let length = |index: usize| {
            let range = &node.members()[index].range;
            u128::from(range.end - range.start)
        };
        let indices: Vec<_> = (0..node.members().len()).collect();
        let total = indices.iter().copied().map(length).sum::<u128>().max(1);
        flattened(self.game.workers.map(&indices, |&index| {
            let share = (u128::from(share) * length(index) / total) as u64;
            let (path, mut results) = (node.path_of(index), Vec::new());
            if (self.wanted)(&path) {
                let member = self.game.member(node, index)?;
                let visited = (self.visit)(&path, Spot::Whole(member.clone()))?;
                results = visited.results;
                if visited.goes_on && member.table.is_some() {
                    results.extend(self.members(&member, share)?);
                    return Ok(results);
                }
            }
            self.advance(share);
            Ok(results)
        }))
    }

    fn advance(&self, bytes: u64) {
        self.options.progress.iter().for_each(|tell| tell(bytes));
    }
}

fn flattened<R>(results: Vec<Result<Vec<R>, Error>>) -> Result<Vec<R>> {
    let all: Result<Vec<_>> = results.into_iter().collect();
    Ok(all?.into_iter().flatten().collect())
}
