//! Each container against other tools' files. A field is read here by its offset in the format's
//! description, and not through the code under test.

mod archives;
mod damage;
mod ds;
mod opera;

use std::sync::Arc;

use super::{Change, Changes, Container, Member};
use crate::base::Result;
use crate::images::{Edits, Mended};

const SAMPLES: [&str; 9] = [
    "containers/big.sarc",
    "containers/little.sarc",
    "containers/plain.u8",
    "containers/three-parts.rarc",
    "containers/nested.nds",
    "containers/catapult.iso",
    "images/named.narc",
    "images/small.nds",
    "images/opera.iso",
];

fn load(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/testdata/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn open(bytes: &[u8]) -> Box<dyn Container> {
    super::open(&bytes).unwrap().unwrap()
}

fn path_of(member: &Member) -> String {
    String::from_utf8_lossy(&member.path.join(&b'/')).into()
}

fn paths(bytes: &[u8]) -> Vec<String> {
    open(bytes).members().iter().map(path_of).collect()
}

fn index_of(bytes: &[u8], path: &str) -> usize {
    let index = paths(bytes).iter().position(|listed| listed == path);
    index.unwrap_or_else(|| panic!("no {path} in {:?}", paths(bytes)))
}

fn start_of(bytes: &[u8], path: &str) -> usize {
    open(bytes).members()[index_of(bytes, path)].range.start as usize
}

fn stored(bytes: &[u8], path: &str) -> Vec<u8> {
    let length = open(bytes).members()[index_of(bytes, path)].length();
    bytes[start_of(bytes, path)..][..length as usize].into()
}

fn be(bytes: &[u8], at: usize) -> usize {
    u32::from_be_bytes(*bytes[at..].first_chunk().unwrap()) as usize
}

fn le(bytes: &[u8], at: usize) -> usize {
    u32::from_le_bytes(*bytes[at..].first_chunk().unwrap()) as usize
}

fn set(bytes: &mut [u8], at: usize, new: &[u8]) {
    bytes[at..][..new.len()].copy_from_slice(new);
}

fn set_be(bytes: &mut [u8], at: usize, value: usize) {
    set(bytes, at, &(value as u32).to_be_bytes());
}

fn set_le(bytes: &mut [u8], at: usize, value: usize) {
    set(bytes, at, &(value as u32).to_le_bytes());
}

/// Bytes none of which is padding.
fn filler(length: usize) -> Vec<u8> {
    (0..length).map(|i| 1 + (i % 251) as u8).collect()
}

/// A member's index, its new stored bytes, and their plain length if they count as packed.
type Edit = (usize, Vec<u8>, Option<u64>);

fn try_rebuild(old: &[u8], edits: &[Edit]) -> Result<(Vec<u8>, Mended)> {
    let (container, mut changes, mut mended) = (open(old), Changes::new(), Mended::default());
    for (index, bytes, plain_length) in edits.iter().cloned() {
        let stored = Edits::replacing(container.members()[index].length(), Arc::new(bytes));
        changes.insert(
            index,
            Change {
                stored,
                plain_length,
            },
        );
    }
    let edits = container.rebuild(&old, &changes, &mut mended)?;
    Ok((edits.read(&old, 0..u64::MAX)?, mended))
}

/// Rebuilds `old`, and asserts that every copy of every member reads back.
#[track_caller]
fn rebuild_with(old: &[u8], edits: &[Edit]) -> (Vec<u8>, Mended) {
    let (new, mended) = try_rebuild(old, edits).unwrap();
    let (before, after) = (open(old), open(&new));
    assert_eq!(
        (paths(&new), after.warnings()),
        (paths(old), before.warnings())
    );
    for (index, (was, is)) in before.members().iter().zip(after.members()).enumerate() {
        let edit = edits.iter().rfind(|edit| edit.0 == index);
        let kept = &old[was.range.start as usize..was.range.end as usize];
        let expected = edit.map_or(kept, |edit| &edit.1);
        assert_eq!(is.length(), expected.len() as u64, "{}", path_of(is));
        for &start in is.copies.iter().chain([&is.range.start]) {
            let is_same = new[start as usize..].starts_with(expected);
            assert!(is_same || is.is_mended, "{}", path_of(is));
        }
    }
    (new, mended)
}

/// The same, for one member that becomes `length` plain bytes.
#[track_caller]
fn resize(old: &[u8], path: &str, length: usize) -> Vec<u8> {
    rebuild_with(old, &[(index_of(old, path), filler(length), None)]).0
}

fn refusal(old: &[u8], path: &str, length: usize) -> String {
    let edit = (index_of(old, path), filler(length), None);
    try_rebuild(old, &[edit]).unwrap_err().to_string()
}

fn warns(mended: &Mended, text: &str) -> bool {
    let mut serious = mended
        .warnings
        .iter()
        .filter(|warning| warning.is_serious());
    serious.any(|warning| warning.to_string().contains(text))
}

fn rows(table: &str) -> Vec<Vec<String>> {
    let text = String::from_utf8(load(table)).unwrap();
    let cells = |line: &str| line.split('\t').map(String::from).collect();
    text.lines().skip(1).map(cells).collect()
}

#[test]
fn members_lie_where_the_other_tools_put_them() {
    let of_containers = rows("containers/members.tsv").into_iter();
    let of_containers =
        of_containers.map(|row| ("containers", [0, 1, 2, 3].map(|i| row[i].clone())));
    let of_images = rows("images/members.tsv").into_iter();
    let of_images = of_images.map(|row| ("images", [0, 2, 3, 4].map(|i| row[i].clone())));
    let mut count = 0;
    for (folder, [file, path, offset, size]) in of_containers.chain(of_images) {
        // These need a codec.
        if file.ends_with(".szs") || path.contains(".ssarc > ") {
            continue;
        }
        let path = match (&*file, &*path) {
            ("nested.nds", "(arm9)") => "_system/arm9.bin".into(),
            ("nested.nds", "#0") | ("small.nds", "") => "_system/overlay9/0000.bin".into(),
            ("nested.nds", "#1") => "_system/overlay9/0001.bin".into(),
            _ => path,
        };
        let named = |name: &str| {
            name.strip_prefix('#')
                .map_or(name.into(), |n| format!("000{n}.bin"))
        };
        let mut names: Vec<_> = path.split(" > ").map(named).collect();
        let name = names.pop().unwrap();
        let outermost = load(&format!("{folder}/{file}"));
        let parent = names
            .iter()
            .fold(outermost, |bytes, name| stored(&bytes, name));
        let member = open(&parent).members()[index_of(&parent, &name)].clone();
        assert_eq!(member.length().to_string(), size, "{file} {path}");
        let mut starts = member.copies.iter().chain([&member.range.start]);
        assert!(
            size == "0" || starts.any(|start| start.to_string() == offset),
            "{file} {path}"
        );
        count += 1;
    }
    assert_eq!(count, 51);
}

#[test]
fn a_member_that_is_given_again_changes_nothing() {
    for name in SAMPLES {
        let old = load(name);
        for (index, member) in open(&old).members().iter().enumerate() {
            if member.packing == super::Packing::Unknown {
                let same = (index, stored(&old, &path_of(member)), None);
                assert!(rebuild_with(&old, &[same]).0 == old, "{name} {index}");
            }
        }
    }
}

#[test]
fn any_members_may_take_any_lengths() {
    let mut random = rand_mt::Mt::new(1);
    let mut below = |limit: usize| random.next_u32() as usize % limit;
    for name in SAMPLES {
        let mut bytes = load(name);
        for round in 0..60 {
            if round % 6 == 0 {
                bytes = load(name);
            }
            let (container, mut edits) = (open(&bytes), Vec::new());
            for (index, member) in container.members().iter().enumerate() {
                let lengths = [
                    0,
                    below(40),
                    member.length() as usize + below(40),
                    below(9000),
                ];
                if below(3) == 0 && !member.is_mended {
                    edits.push((index, filler(lengths[below(4)]), None));
                }
            }
            bytes = rebuild_with(&bytes, &edits).0;
        }
    }
}
