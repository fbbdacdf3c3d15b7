//! 3DO discs.

use super::*;

const BLOCK: usize = 2048;
/// The entries of `Data`, `Data/Level` and `LaunchMe`, and the label's count of blocks.
const DATA: usize = 0x10a4;
const LEVEL: usize = 0x185c;
const LAUNCH_ME: usize = 0x10ec;
const VOLUME: usize = 0x50;

fn disc() -> Vec<u8> {
    load("containers/catapult.iso")
}

/// An entry's length, count of blocks and first avatar.
fn fields(disc: &[u8], entry: usize) -> [usize; 3] {
    [16, 20, 68].map(|field| be(disc, entry + field))
}

/// Gives the entry at `entry`, in its directory's only block, one more avatar.
fn add_avatar(disc: &mut [u8], entry: usize, block: usize) {
    let first = entry / BLOCK * BLOCK;
    let end = be(disc, first + 12);
    disc.copy_within(entry + 72..first + end, entry + 76);
    set_be(disc, first + 12, end + 4);
    set_be(disc, entry + 64, 1);
    set_be(disc, entry + 72, block);
}

#[test]
fn an_empty_folder_is_no_damage() {
    assert_eq!(open(&disc()).warnings(), []);
}

#[test]
fn a_file_stays_while_its_blocks_hold_it() {
    let new = resize(&disc(), "Data/Level", 8192);
    assert_eq!(
        (fields(&new, LEVEL), new.len()),
        ([8192, 4, 7], disc().len())
    );
    let new = resize(&disc(), "Data/Level", 10);
    assert!(
        new[7 * BLOCK + 10..11 * BLOCK]
            .iter()
            .all(|&byte| byte == 0)
    );
}

#[test]
fn a_longer_file_is_appended_and_every_copy_of_its_entry_and_the_label_follows() {
    let mut old = disc();
    old.extend_from_within(3 * BLOCK..4 * BLOCK);
    old.extend_from_within(..BLOCK);
    add_avatar(&mut old, DATA, 14);
    add_avatar(&mut old, 0x1014, 15);
    let (new, mended) = rebuild_with(&old, &[(index_of(&old, "Data/Level"), filler(8193), None)]);
    assert_eq!(fields(&new, LEVEL), [8193, 5, 16]);
    assert_eq!(new[3 * BLOCK..4 * BLOCK], new[14 * BLOCK..15 * BLOCK]);
    assert_eq!(
        [
            be(&new, VOLUME),
            be(&new, 15 * BLOCK + VOLUME),
            new.len() / BLOCK
        ],
        [21; 3]
    );
    assert!(warns(&mended, "`3dt sign`") && warns(&mended, "only an .iso"));

    old[14 * BLOCK..15 * BLOCK].fill(0);
    assert!(refusal(&old, "Data/Level", 8193).contains("a copy of a directory"));
}

#[test]
fn each_avatar_gets_new_blocks() {
    let old = load("images/opera.iso");
    let new = resize(&old, "Data/Text", 5000);
    let text = open(&new).members()[index_of(&new, "Data/Text")].clone();
    assert_eq!(
        (text.range.start, &text.copies[..]),
        (26624, &[26624 + 3 * 2048][..])
    );
}

#[test]
fn catapult_gets_the_new_blocks_after_any_edit() {
    for length in [7000, 3000, 0, 20_000] {
        let mut expected = filler(length);
        expected.resize(3 * BLOCK, 0);
        let new = resize(&disc(), "Data/Level", length);
        assert!(new[5 * BLOCK..7 * BLOCK] == expected[BLOCK..], "{length}");
    }
    let mut twins = disc();
    set_be(&mut twins, LAUNCH_ME + 4, 6);
    assert!(refusal(&twins, "Data/Level", 7000).contains("the ID 6"));
    // The index page is its own successor.
    let mut looped = disc();
    set_be(&mut looped, 4 * BLOCK + 12, 0);
    let edit = (index_of(&looped, "Data/Level"), filler(7000), None);
    assert!(warns(&rebuild_with(&looped, &[edit]).1, "Catapult"));
}

#[test]
fn the_tags_follow_their_files() {
    let tags = |disc: &[u8]| [8, 12, 40, 44].map(|field| be(disc, BLOCK + field));
    assert_eq!(tags(&resize(&disc(), "LaunchMe", 5000)), [14, 3, 12, 0]);
    assert_eq!(tags(&resize(&disc(), "signatures", 100)), [12, 1, 12, 100]);
    assert_eq!(
        tags(&resize(&disc(), "signatures", 5000)),
        [12, 1, 13, 5000]
    );
    let mut relative = disc();
    set_be(&mut relative, BLOCK + 8, 11);
    set_be(&mut relative, BLOCK + 12, 20);
    assert_eq!(
        tags(&resize(&relative, "LaunchMe", 5000)),
        [13, 5000, 12, 0]
    );
}

#[test]
fn files_that_share_blocks_are_parted_by_an_edit() {
    let mut old = disc();
    set_be(&mut old, LAUNCH_ME + 68, 7);
    assert_eq!(
        fields(&resize(&old, "LaunchMe", 20), LAUNCH_ME),
        [20, 1, 14]
    );
}

#[test]
fn blank_blocks_may_come_before_the_label() {
    let gap = vec![0; 150 * BLOCK];
    let new = resize(&[&gap[..], &disc()].concat(), "Data/Level", 9000);
    assert!(new == [gap, resize(&disc(), "Data/Level", 9000)].concat());
}

#[test]
fn what_cannot_be_placed_safely_is_refused() {
    let cut = &disc()[..12 * BLOCK];
    assert!(open(cut).warnings()[0].to_string().contains("may be cut"));
    resize(cut, "Data/Level", 7001);
    assert!(refusal(cut, "Data/Level", 9000).contains("cut"));
    assert!(refusal(&disc(), "rom_tags", 3000).contains("looks for it where it is"));
    let mut full = disc();
    set_be(&mut full, VOLUME, 329_999);
    assert!(refusal(&full, "Data/Level", 9000).contains("330,000"));
}
