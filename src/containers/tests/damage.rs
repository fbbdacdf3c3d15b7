//! Tables that are damaged, or made to do harm.

use super::*;

fn fault(bytes: &[u8]) -> String {
    crate::containers::open(&bytes).unwrap_err().to_string()
}

/// A U8 of `count` directories that all have one `name`, each within the one before if `are_nested`.
fn u8_of_directories(count: usize, are_nested: bool, name: &[u8]) -> Vec<u8> {
    let node = |index| {
        [
            1 << 24,
            0,
            if are_nested || index == 0 {
                count
            } else {
                index + 1
            },
        ]
    };
    let header = [0x55aa_382d, 32, 12 * count + name.len(), 0, 0, 0, 0, 0];
    let words = header.into_iter().chain((0..count).flat_map(node));
    let mut bytes: Vec<_> = words.flat_map(|word| (word as u32).to_be_bytes()).collect();
    bytes.extend(name);
    bytes
}

#[test]
fn deep_or_long_paths_are_refused() {
    assert!(paths(&u8_of_directories(65, true, b"a")).is_empty());
    assert!(fault(&u8_of_directories(5000, true, b"a")).contains("64 names deep"));
    assert!(fault(&u8_of_directories(5000, false, &[b'a'; 1 << 20])).contains("64 MiB"));
}

#[test]
fn a_directory_within_itself_is_refused_or_warned_of() {
    let mut rarc = load("containers/three-parts.rarc");
    set_be(&mut rarc, 0x90, 0);
    assert!(fault(&rarc).contains("leads back"));

    let (mut rom, mut disc) = (
        load("containers/nested.nds"),
        load("containers/catapult.iso"),
    );
    let name = memchr::memmem::find(&rom, b"\x84data").unwrap();
    rom[name + 5] = 0;
    set_be(&mut disc, 0x10e8, 2);
    for (bytes, survivor) in [(rom, "plain.txt"), (disc, "LaunchMe")] {
        assert!(
            open(&bytes).warnings()[0]
                .to_string()
                .contains("leads back")
        );
        assert!(paths(&bytes).contains(&survivor.into()));
    }
}

#[test]
fn a_cut_archive_is_refused() {
    for name in SAMPLES
        .iter()
        .filter(|name| !name.ends_with(".nds") && !name.ends_with(".iso"))
    {
        let bytes = load(name);
        for length in (12..bytes.len() - 32).step_by(7) {
            assert!(
                fault(&bytes[..length]).contains("damaged"),
                "{name} {length}"
            );
        }
    }
}

#[test]
fn whatever_opens_after_damage_rebuilds_or_says_why_not() {
    let mut random = rand_mt::Mt::new(2);
    let mut below = |limit: usize| random.next_u32() as usize % limit;
    for name in SAMPLES {
        let (sample, mut rebuilt) = (load(name), 0);
        let container = open(&sample);
        let is_table = |&at: &usize| {
            let mut members = container
                .members()
                .iter()
                .filter(|member| !member.is_mended);
            !members.any(|member| member.range.contains(&(at as u64)))
        };
        let is_padding = |at: usize| {
            sample[at / 4 * 4..]
                .iter()
                .take(4)
                .all(|&b| b == 0 || b == 0xff)
        };
        let fields = (0..sample.len())
            .filter(|&at| !is_padding(at))
            .filter(is_table);
        let fields: Vec<_> = fields
            .step_by(if name.ends_with(".nds") { 3 } else { 1 })
            .collect();
        for _ in 0..400 {
            let mut bytes = sample.clone();
            for _ in 0..=below(3) {
                // The earlier a field is, the likelier it is a table's.
                let most = 1 + below(fields.len());
                let at = fields[below(most)];
                bytes[at] = [0, 0xff, bytes[at] ^ 1 << below(8), below(256) as u8][below(4)];
            }
            let Ok(Some(container)) = crate::containers::open(&bytes) else {
                continue;
            };
            let members = container.members();
            assert!(
                members
                    .iter()
                    .all(|member| member.range.end <= bytes.len() as u64)
            );
            let (index, length) = (below(members.len().max(1)), below(3) * below(3000));
            if members.get(index).is_none_or(|member| member.is_mended)
                || be(&bytes, 0x50) > 99 && name.ends_with(".iso")
            {
                continue;
            }
            if let Ok((new, _)) = try_rebuild(&bytes, &[(index, filler(length), None)]) {
                let member = open(&new).members().get(index).expect(name).clone();
                let range = member.range.start as usize..member.range.end as usize;
                assert!(new[range] == filler(length), "{name}");
                rebuilt += 1;
            }
        }
        assert!(rebuilt > 40, "{name} {rebuilt}");
    }
}
