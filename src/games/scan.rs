//! Listing the compressed streams in an image.
//!
//! A table is evidence, so it is used first: a member that is one whole stream needs no search. All
//! other bytes are searched, each member by itself.

use std::collections::{HashSet, VecDeque};
use std::mem;
use std::sync::Arc;

use super::tree::{Game, Layer, Node, Open, Region, is_fatal};
use crate::base::{Input, Result, Warning};
use crate::images::{Image, Pointers};
use crate::scanning::{Embedded, ScanOptions, Search};

/// Finds the streams in an image, in order.
///
/// It takes a few megabytes of memory, besides the image's table of files or its pointers.
///
/// ```
/// use retropack::{Input, ScanOptions, Scanner, Settings};
///
/// let text = b"You are in a maze of twisty little passages, all alike. ".repeat(4);
/// let packed = retropack::find("lzss3do").unwrap().compress_slice(&text, &Settings::default())?;
/// let rom = [&[0xff; 256][..], &packed, &[0; 100]].concat();
///
/// let mut scanner = Scanner::new(Input::slice(&rom), ScanOptions::default())?;
/// let found = scanner.next_stream()?.unwrap();
/// assert_eq!((found.offset, found.codec.spec().name), (256, "lzss3do"));
/// let mut data = Vec::new();
/// scanner.image().extract(&found, &mut data)?;
/// assert_eq!(data, text);
/// # Ok::<(), retropack::Error>(())
/// ```
#[derive(Debug)]
pub struct Scanner<'a> {
    game: Game<'a>,
    scan: Scan,
}

impl<'a> Scanner<'a> {
    /// Scans all of `input`. A stream is first copied to a temporary file.
    pub fn new(input: Input<'a>, options: ScanOptions) -> Result<Self> {
        Self::of_image(Image::open(input)?, options)
    }

    /// Scans an image that is open already, such as one of a cue sheet.
    pub fn of_image(image: Image<'a>, options: ScanOptions) -> Result<Self> {
        let mut game = Game::new(image, options.threads);
        let mut scan = Scan::new(&game, &game.root(Open::AsStored)?, options)?;
        game.image.warnings.append(&mut scan.warnings);
        Ok(Self { game, scan })
    }

    /// The image. Reading from it does not disturb the scan.
    pub fn image(&mut self) -> &mut Image<'a> {
        &mut self.game.image
    }

    /// The image's file, for [`Embedded::extract`].
    pub fn input(&mut self) -> &mut Input<'a> {
        self.game.image.file()
    }

    /// Where `stream` starts in the member that it lies in, if it lies in one; and whether it is all
    /// of that member, which [`extract`](super::extract()) then unpacks.
    pub fn place_in_member(&self, stream: &Embedded) -> Option<(u64, bool)> {
        let region = Region::holding(&self.scan.regions, stream.place)?;
        let is_whole = self.scan.whole_members.contains(&region.range.start);
        let at = stream.place.checked_sub(region.range.start)?;
        region.is_member().then_some((at, is_whole))
    }

    /// The next stream, or `None` at the end of the image.
    pub fn next_stream(&mut self) -> Result<Option<Embedded>> {
        let next = self.scan.next(&self.game);
        self.game.image.warnings.append(&mut self.scan.warnings);
        next
    }
}

/// A scan of a game's stored bytes.
#[derive(Debug)]
pub(super) struct Scan {
    regions: Vec<Region>,
    /// The starts of those that are one whole stream.
    whole_members: HashSet<u64>,
    /// `None` once it has ended.
    search: Option<Search>,
    /// The streams that are yet to be given, each kind in order.
    members: VecDeque<Embedded>,
    found: VecDeque<Embedded>,
    /// They have been judged.
    pub pointers: Option<Pointers>,
    pub warnings: Vec<Warning>,
}

impl Scan {
    /// A scan with the usual options.
    pub fn usual(game: &Game, root: &Arc<Node>, threads: usize) -> Result<Self> {
        let options = ScanOptions {
            threads,
            ..ScanOptions::default()
        };
        Self::new(game, root, options)
    }

    pub fn new(game: &Game, root: &Arc<Node>, options: ScanOptions) -> Result<Self> {
        let mut warnings = Vec::new();
        let regions = game.regions(root, &mut warnings)?;
        let (mut members, mut ranges) = (VecDeque::new(), Vec::new());
        let mut whole_members = HashSet::new();
        let layers = game
            .workers
            .map(&regions, |region| whole_member(game, region));
        for (region, layer) in regions.iter().zip(layers) {
            match layer? {
                Some((_, stream)) => {
                    whole_members.insert(region.range.start);
                    members.push_back(stream);
                }
                None => ranges.push(region.range.clone()),
            }
        }
        let is_wanted = |stream: &Embedded| {
            let mut names = options.formats.iter().map(|codec| codec.spec().name);
            names.any(|name| name == stream.codec.spec().name)
                && stream.plain_bytes >= options.min_size.min(options.min_pointed_size)
        };
        members.retain(is_wanted);
        // Only a table tells where such a stream starts, so there is nothing to search for.
        let is_by_table = root.table.is_some()
            && matches!(options.formats[..], [only] if only.spec().header_is_last);
        let search = || Search::new(options, game.image.console(), ranges);
        let mut scan = Self {
            search: (!is_by_table).then(search).transpose()?,
            regions,
            whole_members,
            members,
            found: VecDeque::new(),
            pointers: game.image.pointers()?,
            warnings,
        };
        if scan.pointers.is_some() {
            scan.judge_pointers(game)?;
        }
        Ok(scan)
    }

    /// Finds every stream at once, since only then can the words inside them be ruled out.
    fn judge_pointers(&mut self, game: &Game) -> Result<()> {
        while self.search.is_some() {
            self.search_on(game)?;
        }
        if let Some(pointers) = &mut self.pointers {
            let ranges: Vec<_> = self.found.iter().map(Embedded::range).collect();
            let starts = |stream: &Embedded| [stream.place, stream.place + stream.prefix_bytes];
            pointers.judge(&ranges, self.found.iter().flat_map(starts));
            for stream in &mut self.found {
                let words = words_to(pointers, stream).filter(|word| word.is_sure);
                stream.pointers = words.map(|word| word.place.into()).collect();
                stream.pointers.sort_unstable();
            }
        }
        Ok(())
    }

    fn search_on(&mut self, game: &Game) -> Result<()> {
        let Some(search) = &mut self.search else {
            return Ok(());
        };
        let batch = search.next_streams(&game.image.contents(), self.pointers.as_ref())?;
        for (place, format, error) in search.damaged.iter().filter(|_| batch.is_none()) {
            let offset = game.image.offset_of(*place)?;
            self.warnings.push(Warning::Caveat(format!(
                "the {format} stream at offset {offset:#x} is left out: {error}"
            )));
        }
        match batch {
            Some(streams) => self.found.extend(streams),
            None => self.search = None,
        }
        Ok(())
    }

    pub fn next(&mut self, game: &Game) -> Result<Option<Embedded>> {
        while self.found.is_empty() && self.search.is_some() {
            self.search_on(game)?;
        }
        let limit = self.found.front().map_or(u64::MAX, |found| found.place);
        let member = self.members.pop_front_if(|member| member.place < limit);
        let Some(mut stream) = member.or_else(|| self.found.pop_front()) else {
            return Ok(None);
        };
        stream.offset = game.image.offset_of(stream.place)?;
        stream.file = Region::holding(&self.regions, stream.place).and_then(Region::file);
        Ok(Some(stream))
    }

    /// All the streams that are left.
    pub fn rest(&mut self, game: &Game) -> Result<Vec<Embedded>> {
        std::iter::from_fn(|| self.next(game).transpose()).collect()
    }
}

/// The stream that all of `region` is, if that is such a member. The second has its place in the image.
pub(super) fn whole_member(game: &Game, region: &Region) -> Result<Option<(Layer, Embedded)>> {
    let Some(entry) = region.node.entry().filter(|_| region.is_member()) else {
        return Ok(None);
    };
    let layer = match Layer::of(game, &region.node.data, entry.packing) {
        Err(error) if is_fatal(&error) => return Err(error),
        layer => layer.ok().flatten(),
    };
    Ok(layer.map(|layer| {
        let mut stream = layer.stream.clone();
        stream.place += region.range.start;
        stream.named_place = stream.place;
        (layer, stream)
    }))
}

/// The words that lead to `stream` or to a header before it, and lie outside it.
pub(super) fn words_to<'p>(
    pointers: &'p Pointers,
    stream: &Embedded,
) -> impl Iterator<Item = &'p crate::images::Pointer> + use<'p> {
    let mut starts = vec![stream.place, stream.named_place];
    starts.push(stream.place + stream.prefix_bytes);
    starts.sort_unstable();
    starts.dedup();
    let own = stream.range();
    let words = starts.into_iter().flat_map(|start| pointers.to(start));
    words.filter(move |word| word.range().end <= own.start || own.end <= word.range().start)
}

/// What an image says of the stream at some offset.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Whereabouts {
    /// As [`Embedded::pointers`].
    pub pointers: Vec<u64>,
    /// As [`Embedded::file`].
    pub file: Option<String>,
    /// Whether the image's pointers or its table show that a stream starts there.
    pub is_listed: bool,
}

impl Image<'_> {
    /// Looks up the stream at `offset`. For a ROM with pointers, that takes a scan.
    pub fn whereabouts(&mut self, offset: u64) -> Result<Whereabouts> {
        let place = self.place_of(offset)?;
        // A game owns its image, so it is lent this one.
        let game = Game::new(mem::replace(self, Image::open(Input::slice(&[]))?), 0);
        let root = game.root(Open::AsStored);
        let scan = root.and_then(|root| Scan::usual(&game, &root, 0));
        *self = game.image;
        let scan = scan?;
        let is_there = |stream: &&Embedded| {
            place == stream.place || place == stream.place + stream.prefix_bytes
        };
        let listed = scan.members.iter().chain(&scan.found).find(is_there);
        Ok(Whereabouts {
            pointers: listed.map(|it| it.pointers.clone()).unwrap_or_default(),
            file: Region::holding(&scan.regions, place).and_then(Region::file),
            is_listed: listed.is_some(),
        })
    }
}
