//! Nintendo 64 ROMs, in any of three byte orders. The console hangs unless two words of the header
//! agree with the first mebibyte of the game.

use std::ops::Range;

use super::edits::Edits;
use super::kind::{Kind, Mended};
use super::pointers::Console;
use super::storage::{Storage, Swap};
use crate::base::{ReadAt, Result};

/// Where the console sees the cartridge, uncached.
const BASE: u64 = 0xb000_0000;

const CHECKSUM: Range<usize> = 0x10..0x18;
const BOOT_CODE: Range<usize> = 0x40..0x1000;
const SUMMED: Range<usize> = 0x1000..0x10_1000;
/// The 6105's boot code mixes these bytes of itself in.
const KEY: Range<usize> = 0x750..0x850;
/// libdragon's boot code tests no checksum. It has this text in it, and its development build runs
/// on past the usual end.
const LIBDRAGON: (&[u8], Range<usize>) = (b"Libdragon IPL3", 0x40..0x2000);

/// How a boot chip's code sums the game.
struct Chip {
    /// The CRC-32 of that code.
    boot_crc: u32,
    seed: u32,
    has_key: bool,
    /// Makes a word of the header from three of the six sums.
    fold: fn(u32, u32, u32) -> u32,
}

const CIC_6102: Chip = Chip {
    boot_crc: 0x90bb_6cb5,
    seed: 0xf8ca_4ddc,
    has_key: false,
    fold: |a, b, c| a ^ b ^ c,
};

/// The 6101, 6102, 7102, 6103, 6105 and 6106. The other PAL chips share their code.
const CHIPS: [Chip; 6] = [
    Chip {
        boot_crc: 0x6170_a4a1,
        ..CIC_6102
    },
    CIC_6102,
    Chip {
        boot_crc: 0x009e_9ea3,
        ..CIC_6102
    },
    Chip {
        boot_crc: 0x0b05_0ee0,
        seed: 0xa388_6759,
        fold: |a, b, c| (a ^ b).wrapping_add(c),
        ..CIC_6102
    },
    Chip {
        boot_crc: 0x98bc_2c86,
        seed: 0xdf26_f436,
        has_key: true,
        ..CIC_6102
    },
    Chip {
        boot_crc: 0xacc8_580a,
        seed: 0x1fea_617a,
        fold: |a, b, c| a.wrapping_mul(b).wrapping_add(c),
        ..CIC_6102
    },
];

#[derive(Debug)]
struct N64 {
    swap: Option<Swap>,
}

/// 2 for a `.v64` that starts with `head`, and 4 for an `.n64`.
pub fn swapped_unit(head: &[u8]) -> Option<usize> {
    stored_unit(head).filter(|&unit| unit > 1)
}

/// The size of the groups of bytes that are reversed in the ROM that starts with `head`, if it is one.
fn stored_unit(head: &[u8]) -> Option<usize> {
    [1, 2, 4].into_iter().find(|&unit| {
        let mut start = head[..head.len().min(BOOT_CODE.end)].to_vec();
        start.chunks_exact_mut(unit).for_each(<[u8]>::reverse);
        // The three bytes after the first are bus timings, which a ROM may set as it likes. With
        // unusual ones it is known by its entry point and library version, or by its boot code.
        match start[..] {
            [0x80, 0x37, 0x12, 0x40, ..] | [0x80, 0x27, 0x07, 0x40, ..] => true,
            [0x80, _, _, _, 0, _, _, _, 0x80, _, _, _, 0, 0, 0x14, ..] => true,
            [0x80, ..] => chip_of(&start).is_some(),
            _ => false,
        }
    })
}

/// The chip whose boot code `rom` has.
fn chip_of(rom: &[u8]) -> Option<&'static Chip> {
    let boot_crc = crc32fast::hash(rom.get(BOOT_CODE)?);
    CHIPS.iter().find(|chip| chip.boot_crc == boot_crc)
}

pub fn recognise(file: &dyn ReadAt) -> Result<Option<Box<dyn Kind>>> {
    let unit = stored_unit(&file.read(0..BOOT_CODE.end as u64)?);
    let swap = unit.filter(|&unit| unit > 1).map(Swap);
    Ok(unit.map(|_| Box::new(N64 { swap }) as _))
}

impl Kind for N64 {
    fn name(&self) -> &'static str {
        "n64"
    }

    fn console(&self) -> Option<Console> {
        Some(Console::Nintendo64)
    }

    fn storage(&self) -> Option<&dyn Storage> {
        self.swap.as_ref().map(|swap| swap as _)
    }

    fn base_address(&self) -> Option<u64> {
        Some(BASE)
    }

    fn memory(&self) -> Range<u64> {
        0x8000_0000..0x8080_0000
    }

    fn mend(&self, data: &dyn ReadAt, edits: &mut Edits, mended: &mut Mended) -> Result<()> {
        let rom = edits.read(data, 0..SUMMED.end as u64)?;
        let (text, code) = LIBDRAGON;
        let code = rom.get(code.start..code.end.min(rom.len()));
        let is_libdragon = memchr::memmem::find(code.unwrap_or_default(), text).is_some();
        let cause = match chip_of(&rom) {
            None if is_libdragon && !edits.touch(0..BOOT_CODE.end as u64) => return Ok(()),
            // Other boot code may sum any part of the ROM.
            None => "its boot code is not that of a known chip",
            Some(_) if !edits.touch(0..SUMMED.end as u64) => return Ok(()),
            Some(_) if rom.len() < SUMMED.end => {
                "it is shorter than the part that the checksum covers"
            }
            Some(_) if edits.touch(0..CHECKSUM.end as u64) => "a patch covers its header",
            Some(chip) => {
                let checksum = chip.checksum(&rom);
                if checksum != rom[CHECKSUM] {
                    edits.put(CHECKSUM.start as u64, checksum);
                    mended.note("the header's checksum");
                }
                return Ok(());
            }
        };
        mended.warn(format!(
            "the checksum in this Nintendo 64 ROM's header is not mended, since {cause}; \
             a console may not start it"
        ));
        Ok(())
    }
}

impl Chip {
    fn checksum(&self, rom: &[u8]) -> Vec<u8> {
        let words = |range| {
            let bytes: &[u8] = &rom[range];
            bytes.as_chunks().0.iter().copied().map(u32::from_be_bytes)
        };
        let [
            mut sum,
            mut carries,
            mut xor,
            mut rotated,
            mut mixed,
            mut extra,
        ] = [self.seed; 6];
        for (word, key) in words(SUMMED).zip(words(KEY).cycle()) {
            let turned = word.rotate_left(word & 31);
            let (next, has_carry) = sum.overflowing_add(word);
            (sum, carries) = (next, carries.wrapping_add(has_carry.into()));
            xor ^= word;
            rotated = rotated.wrapping_add(turned);
            mixed ^= if mixed < word { sum ^ word } else { turned };
            extra = extra.wrapping_add(word ^ if self.has_key { key } else { rotated });
        }
        let first = (self.fold)(sum, carries, xor);
        let second = (self.fold)(rotated, mixed, extra);
        [first.to_be_bytes(), second.to_be_bytes()].concat()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_chip_gives_the_checksums_of_ipl3checksum() {
        let table = include_str!("../../testdata/images/n64-checksums.tsv");
        let names = ["6101", "6102", "7102", "6103", "6105", "6106"];
        let cube = |k: u64| (k * k * k).wrapping_mul(0x9e37_79b1) >> 16;
        let words = (0..SUMMED.end as u64 / 4).map(|k| cube(k) as u32);
        let cubes: Vec<_> = words.flat_map(u32::to_be_bytes).collect();
        for row in table.lines().skip(1) {
            let [name, kind, first, second] = row.split('\t').collect::<Vec<_>>()[..] else {
                panic!("{row}")
            };
            let chip = &CHIPS[names.iter().position(|&known| known == name).unwrap()];
            let mut rom = cubes.clone();
            if kind == "tie" {
                rom[SUMMED.start..][..4].copy_from_slice(&chip.seed.to_be_bytes());
            }
            let expected = u64::from_str_radix(&[first, second].concat(), 16).unwrap();
            assert_eq!(chip.checksum(&rom), expected.to_be_bytes(), "{row}");
        }
    }
}
